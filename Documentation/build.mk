# SPDX-License-Identifier: GPL-2.0-only OR MIT

.PHONY: docs
docs: setup-docs gendoc lib ## build the manual in build/html
	$(call say,SPHINX,$(B)/html/index.html)
	$(Q)DPE_LIBRARY=$(abspath $(LIBDPE_SO)) /usr/bin/python3 -B -m sphinx -q -E -W \
		--keep-going -D gendoc=$(abspath $(GENDOC)) -d $(B)/doctrees \
		Documentation $(B)/html

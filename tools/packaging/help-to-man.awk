# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# Turn dpe-vm's --help into its man page. A line that ends in a colon is a
# heading, and indented lines keep their layout.

function fill(wanted) {
	if (wanted != filling)
		print wanted ? ".fi" : ".nf"
	filling = wanted
}

BEGIN {
	print ".TH dpe-vm 1 \"\" \"dpe " version "\" \"dpe manual\"\n.nh\n.ad l"
	print ".SH NAME\ndpe\\-vm \\- run a command in a guest that has the crossbar"
	filling = 1
}

{
	gsub(/\\/, "\\\\e")
	gsub(/-/, "\\\\-")
	gsub(/'/, "\\\\(aq")
}

sub(/^Usage: /, "") {
	print ".SH SYNOPSIS\n" $0
	synopsis = 1
	next
}

/^$/ {
	print synopsis ? ".SH DESCRIPTION" : ".PP"
	synopsis = 0
	next
}

/^[A-Z][a-z ]*:$/ {
	print ".SH " toupper(substr($0, 1, length($0) - 1))
	filling = 1
	next
}

{
	fill(!sub(/^  /, ""))
	print "\\&" $0
}

END {
	fill(1)
	print ".SH SEE ALSO\n.BR dpectl (1)"
}

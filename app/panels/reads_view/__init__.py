"""The reads behind an SNV, a junction or a breakpoint."""

"""Help with whole files, as an editor holds them. Nothing here runs a program, or a module's Python."""

"""SMNP's staffs, alone or in .mus files."""

"""The bytes that kernels look for in text."""

TAB, LF, CR, SPACE = b"\t\n\r "
QUOTE, PLUS, MINUS, COLON, ZERO, NINE = b'"+-:09'

#: Setting this bit puts a letter in lower case.
LOWER_CASE = 0x20

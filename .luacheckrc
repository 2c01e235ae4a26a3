std = "lua54"
-- An annotation is one line by its syntax, so only code has a limit.
max_line_length = false
max_code_line_length = 120
files["lua/definitions"] = { unused = false }
files["tests"] = { std = "+busted" }

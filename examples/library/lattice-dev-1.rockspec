-- A library that adds a topology, a task and a metric, with a rockspec and a test.
rockspec_format = "3.0"
package = "lattice"
version = "dev-1"
-- `luarocks make` uses this folder. To install from git, put the repository's address here.
source = { url = "git+https://example.org/lattice.git" }
description = { summary = "Torus reservoirs, a parity task and the participation ratio for rclua", license = "MIT" }
dependencies = { "lua >= 5.4" }
build = { type = "builtin", modules = { lattice = "lattice.lua" } }
test = { type = "command", command = "rclua test.lua" }

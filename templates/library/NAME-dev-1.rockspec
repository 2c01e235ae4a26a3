-- Install from this folder with: luarocks --lua-version 5.4 --local make
rockspec_format = "3.0"
package = "NAME"
version = "dev-1"
-- Put your repository's address here, so that others can install from it.
source = { url = "git+https://example.org/NAME.git" }
description = { summary = "A library for rclua" }
dependencies = { "lua >= 5.4" }
build = { type = "builtin", modules = { ["NAME"] = "NAME.lua" } }
test = { type = "command", command = "rclua test.lua" }

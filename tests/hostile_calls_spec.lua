local t = require "support"

describe("native functions", function()
  it("survive wrong types, shapes, NaN, and negative and huge sizes", function()
    local output = t.succeed(t.folder(),
      ("timeout 900 rclua %s/tests/hostile_calls.lua --max-memory 64M --out ."):format(t.root))
    local functions, accepted, refused = output:match("(%d+) functions: (%d+) calls accepted, (%d+) refused")
    assert.is_true(tonumber(functions) > 200 and tonumber(accepted) > 5000 and tonumber(refused) > 5000)
  end)
end)

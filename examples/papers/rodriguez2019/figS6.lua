-- Figure S6: the two largest eigenvalues, and the gap between them, against mixing.
local rc = require "rc"
local opt = rc.options { quick = false }

local result = rc.sweep {
  over = { mixing = rc.linspace(0, 0.5, opt.quick and 3 or 11) },
  trials = opt.quick and 4 or 64,
  run = function(p)
    local moduli = rc.linalg.eigenvalues(rc.papers.rodriguez2019(p):settings().weights):norm(2):sort()
    return { first = moduli[-1], second = moduli[-2], gap = moduli[-1] - moduli[-2] }
  end,
}
rc.save("figS6.npz", result)
rc.plot.panels({
  rc.plot.lines(result, { y = { "first", "second" }, ylabel = "modulus" }), rc.plot.lines(result, { y = "gap" }),
}, { file = "figS6.png" })

local function at(name, mixing) return result:samples(name, { mixing = mixing }) end
rc.claims.report({
  rc.claims.difference("The largest eigenvalue falls from mixing 0 to 0.25", at("first", 0.25), at("first", 0),
    { below = 0 }),
  rc.claims.difference("The gap opens from mixing 0.25 to 0.5", at("gap", 0.5), at("gap", 0.25), { above = 0 }),
}, "figS6.claims.npz")

-- Figure 1: memory capacity against the number of modules, with the paper's five trials. One module is the random baseline.
local rc = require "rc"
local opt = rc.options { quick = false, weights = { default = "signed", choices = { "signed", "positive" } } }

local result = rc.sweep {
  over = { modules = { 1, 2, 4, 5, 10, 20 } },
  trials = 5,
  run = function(p)
    return { capacity = rc.papers.anon2025_memory(rc.papers.anon2025 { modules = p.modules, weights = opt.weights }) }
  end,
}
rc.save("fig1.npz", result)
rc.plot.lines(result, { errors = "std", yrange = { 0, 15 }, file = "fig1.png" })

local random, modular = result:samples("capacity", { modules = 1 }), result.capacity:rows(2)
rc.claims.report({
  rc.claims.value("The random baseline's capacity", random, { equals = 6.9, tolerance = 0.5 }),
  rc.claims.value("The modular reservoirs' capacity", modular, {
    equals = 13.25, tolerance = 0.5, published = "13.0 to 13.5",
  }),
  rc.claims.difference("Modules nearly double the capacity: modular minus 1.88 times random", modular, random * 1.88,
    { above = 0, published = "a gain of 88 to 96%" }),
}, "fig1.claims.npz")

-- Figures S8 and S9: memory capacity with linear and tanh neurons, at a fixed spectral radius.
local rc = require "rc"
local opt = rc.options { quick = false }

local RADIUS = { linear = 0.9, tanh = 1 }
local result = rc.sweep {
  over = { activation = { "linear", "tanh" }, mixing = rc.linspace(0, 0.5, opt.quick and 3 or 6),
    fraction = opt.quick and { 0.1, 0.3 } or { 0.1, 0.3, 0.5 } },
  trials = opt.quick and 3 or 64,
  run = function(p)
    p.radius = RADIUS[p.activation]
    return { capacity = rc.papers.rodriguez2019_memory(rc.papers.rodriguez2019(p), { lags = 100 }) }
  end,
}
rc.save("figS8_S9.npz", result)

local panels, claims = {}, {}
local function at(activation, fraction, mixing)
  return result:samples("capacity", { activation = activation, fraction = fraction, mixing = mixing })
end
for i, activation in ipairs(result.activation) do
  local part = result:select { activation = activation }
  panels[2 * i - 1] = rc.plot.lines(part, { where = { fraction = 0.3 }, title = activation .. ", fraction = 0.3" })
  panels[2 * i] = rc.plot.heatmap(part, { x = "mixing", y = "fraction", z = "capacity", title = activation })
  claims[i] = rc.claims.difference("Communities lower the capacity of " .. activation .. " neurons",
    at(activation, 0.3, 0), at(activation, 0.3, 0.5), { below = 0 })
end
claims[#claims + 1] = rc.claims.difference("Less input raises the capacity of tanh neurons", at("tanh", 0.1, 0.5),
  at("tanh", 0.3, 0.5), { above = 0 })
rc.plot.panels(panels, { file = "figS8_S9.png", columns = 2 })
rc.claims.report(claims, "figS8_S9.claims.npz")

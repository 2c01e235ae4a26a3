-- Figures S2 and S3: spreading with linear and tanh neurons, at a fixed spectral radius.
local rc = require "rc"
local opt = rc.options { quick = false }

local RADIUS = { linear = 0.9, tanh = 1 }
local result = rc.sweep {
  over = { activation = { "linear", "tanh" }, mixing = rc.linspace(0, 0.5, opt.quick and 3 or 11),
    fraction = opt.quick and { 0.1, 0.3 } or { 0.1, 0.2, 0.3, 0.4, 0.5, 0.6 } },
  trials = opt.quick and 8 or 48,
  run = function(p)
    p.radius = RADIUS[p.activation]
    return { activity = rc.papers.rodriguez2019_activity(rc.papers.rodriguez2019(p)):mean() }
  end,
}
rc.save("figS2_S3.npz", result)

local panels, claims = {}, {}
for i, activation in ipairs(result.activation) do
  local part = result:select { activation = activation }
  panels[2 * i - 1] = rc.plot.lines(part, { where = { fraction = 0.3 }, title = activation .. ", fraction = 0.3" })
  panels[2 * i] = rc.plot.heatmap(part, { x = "mixing", y = "fraction", z = "activity", title = activation })
  local function at(mixing) return part:samples("activity", { fraction = 0.3, mixing = mixing }) end
  claims[i] = rc.claims.difference("Communities lower the activity of " .. activation .. " neurons",
    at(0), at(0.5), { below = 0 })
end
rc.plot.panels(panels, { file = "figS2_S3.png", columns = 2 })
rc.claims.report(claims, "figS2_S3.claims.npz")

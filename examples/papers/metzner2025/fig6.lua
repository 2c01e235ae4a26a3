-- Figure 6: dynamics and accuracy as each regularity grows, under both test protocols.
local rc = require "rc"
local opt = rc.options { quick = false }

local result = rc.sweep {
  over = { point = { "A", "B", "C" }, strength = opt.quick and { 0, 0.5, 0.9 } or rc.linspace(0, 1, 11),
    regularity = { "reciprocity", "homogeneity", "modularity", "modularity, S = 1" } },
  trials = opt.quick and 60 or 500,
  run = function(p)
    local spec = { point = p.point, block = p.regularity:find("S") and 1 or 10 }
    spec[p.regularity:match("%l+")] = p.strength
    return rc.papers.metzner2025_trial(rc.papers.metzner2025(spec))
  end,
}
rc.save("fig6.npz", result)

local panels, claims = {}, {}
for _, regularity in ipairs(result.regularity) do
  for _, point in ipairs(result.point) do
    local part = result:select { regularity = regularity, point = point }
    panels[#panels + 1] = rc.plot.lines(part, { title = "point " .. point, xlabel = regularity, yrange = { -1, 1.05 },
      y = { "restart", "fluctuation", "nonlinearity", "covariance", "continue" }, errors = "none" })
    local function claim(name, label, rises)
      local text = ("%s 0.9 %s %s at %s")
        :format(regularity:gsub("^%l", string.upper), rises and "raises" or "lowers", label, point)
      local strong, none = part:samples(name, { strength = 0.9 }), part:samples(name, { strength = 0 })
      claims[#claims + 1] = rc.claims.difference(text, strong, none,
        rises and { above = 0, published = "a rise" } or { below = 0, published = "a fall" })
    end
    for _, test in ipairs(regularity:find("S") and {} or { "restart", "continue" }) do
      claim(test, "accuracy (" .. test .. ")", regularity ~= "reciprocity")
    end
    if point == "A" and regularity:find("^[rm]%l+$") then
      claim("nonlinearity", "nonlinearity", regularity == "reciprocity")
    end
  end
end
rc.plot.panels(panels, { file = "fig6.png", size = { 12, 14 } })
rc.claims.report(claims, "fig6.claims.npz")

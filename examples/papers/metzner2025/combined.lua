-- The experiment that the paper proposes and does not run: the regularities combined, at point C.
local rc = require "rc"
local opt = rc.options { quick = false }

local strengths = opt.quick and { 0, 0.9 } or { 0, 0.3, 0.6, 0.9 }
local result = rc.sweep {
  over = { homogeneity = strengths, reciprocity = strengths, modularity = { 0, 0.5, 0.9 } },
  trials = opt.quick and 60 or 500,
  run = function(p) return rc.papers.metzner2025_trial(rc.papers.metzner2025(p)) end,
}
rc.save("combined.npz", result)

local panels, claims = {}, {}
for _, test in ipairs { "restart", "continue" } do
  for _, modularity in ipairs(result.modularity) do
    panels[#panels + 1] = rc.plot.heatmap(result, {
      where = { modularity = modularity }, x = "homogeneity", y = "reciprocity", z = test, zrange = { 0, 1 },
      zlabel = "accuracy", title = ("modularity %g, %s"):format(modularity, test),
    })
  end
  local function at(homogeneity, reciprocity)
    return result:samples(test, { homogeneity = homogeneity, reciprocity = reciprocity, modularity = 0.9 })
  end
  local untested = { above = 0, published = "not run" }
  table.insert(claims, rc.claims.difference("Homogeneity adds to modularity (" .. test .. ")", at(0.9, 0),
    at(0, 0), untested))
  table.insert(claims, rc.claims.difference("Reciprocity adds to modularity (" .. test .. ")", at(0, 0.9),
    at(0, 0), untested))
end
rc.plot.panels(panels, { file = "combined.png" })
rc.claims.report(claims, "combined.claims.npz")

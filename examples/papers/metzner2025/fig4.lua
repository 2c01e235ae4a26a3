-- Figure 4: phase diagrams over balance and width, with the accuracy under both test protocols.
local rc = require "rc"
local opt = rc.options { quick = false }

local points, results, panels = opt.quick and 7 or 21, {}, {}
for _, row in ipairs { "free", "input", "reciprocity", "homogeneity", "modularity" } do
  local result = rc.sweep {
    name = row,
    over = { balance = rc.linspace(-1, 1, points), width = rc.linspace(0, 0.5, points) },
    trials = opt.quick and 8 or 100,
    run = function(p)
      if row ~= "free" and row ~= "input" then p[row] = 0.9 end
      local reservoir = rc.papers.metzner2025(p)
      if row ~= "free" then return rc.papers.metzner2025_trial(reservoir) end
      local values, unread = rc.metrics.dynamics(reservoir:run(400)), reservoir:reset():settings()
      unread.input = unread.input * 0
      local blind = rc.papers.metzner2025_trial(rc.reservoir(unread))
      values.restart, values.continue = blind.restart, blind.continue
      return values
    end,
  }
  results[row] = result
  for i, name in ipairs { "nonlinearity", "fluctuation", "covariance", "restart", "continue" } do
    panels[#panels + 1] = rc.plot.heatmap(result, {
      x = "balance", y = "width", z = name, zlabel = "", zrange = { (i == 1 or i == 3) and -1 or 0, 1 },
      title = ("%s: %s"):format(row, i > 3 and "accuracy (" .. name .. ")" or name),
    })
  end
end
rc.save("fig4.npz", results)
rc.plot.panels(panels, { file = "fig4.png", columns = 5 })

local claims = {}
for _, test in ipairs { "restart", "continue" } do
  local function overall(row) return results[row][test]:mean(1):mean(1) end -- one mean over the plane for each trial
  table.insert(claims, rc.claims.difference(("m = 0.9 raises the accuracy over the whole plane (%s)"):format(test),
    overall("modularity"), overall("input"), { above = 0 }))
end
rc.claims.report(claims, "fig4.claims.npz")

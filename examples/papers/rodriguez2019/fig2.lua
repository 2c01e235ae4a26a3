-- Figure 2: how constant input spreads through 2 communities and through 50.
local rc = require "rc"
local opt = rc.options { quick = false }

local function spreading(community_size)
  return rc.sweep {
    name = 500 // community_size .. " communities",
    over = {
      mixing = rc.linspace(0, 0.5, opt.quick and 6 or 21), fraction = rc.linspace(0, 0.6, opt.quick and 4 or 13),
    },
    trials = opt.quick and 12 or 48,
    run = function(p)
      p.community_size, p.seed_community = community_size, community_size == 250
      local activity = rc.papers.rodriguez2019_activity(rc.papers.rodriguez2019(p))
      local each = activity:reshape { -1, community_size }:mean(2)
      return { total = activity:mean(), first = each[1], second = each[2] }
    end,
  }
end
local two, many = spreading(250), spreading(10)
rc.save("fig2.npz", { two = two, many = many })

local function diagram(result)
  return rc.plot.heatmap(result, { x = "mixing", y = "fraction", z = "total", zlabel = "activity" })
end
rc.plot.panels({
  rc.plot.lines(two, {
    where = { fraction = 0.4 }, title = "2 communities, input to 40% of the first", ylabel = "activity",
  }),
  diagram(two),
  rc.plot.lines(many, {
    where = { fraction = 0.2 }, y = "total", title = "50 communities, input to 20%", ylabel = "activity",
  }),
  diagram(many),
}, { file = "fig2.png", columns = 2, size = { 9, 6.5 } })
rc.claims.report({
  rc.claims.peak("Activity peaks at an inner mixing: 2 communities", two:select { fraction = 0.4 }, { y = "total" }),
  rc.claims.peak("Activity peaks at an inner mixing: 50 communities", many:select { fraction = 0.2 }, { y = "total" }),
}, "fig2.claims.npz")

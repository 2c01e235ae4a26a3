-- Figure 6: accuracy against balance for five tasks, and for XOR with 100 neurons.
local rc = require "rc"
local opt = rc.options { quick = false }

local function trial(p)
  local reservoir = rc.papers.metzner2024 { size = p.size, width = p.width, balance = p.balance }
  return { accuracy = rc.tasks[p.task or "xor"]():score(reservoir) }
end
local small = rc.sweep {
  over = { balance = rc.linspace(-1, 1, opt.quick and 9 or 17), width = { 0.1, 0.3, 0.5 },
    task = { "line", "circle", "xor", "patches", "patterns" } },
  trials = opt.quick and 30 or 1000, run = trial,
}
local large = rc.sweep {
  over = { balance = rc.linspace(-1, 1, opt.quick and 9 or 41), width = { 0.2 }, size = { 100 } },
  trials = opt.quick and 6 or 200, run = trial,
}
rc.save("fig6.npz", { small = small, large = large })

local panels = {}
for i, task in ipairs(small.task) do
  panels[i] = rc.plot.lines(small, { where = { task = task }, x = "balance", by = "width", title = task })
end
table.insert(panels, rc.plot.lines(large, { x = "balance", title = "xor, N = 100, w = 0.2" }))
rc.plot.panels(panels, { file = "fig6.png" })

local function at(task, width, balance)
  return small:samples("accuracy", { task = task, width = width, balance = balance })
end
local claims = {}
for i, task in ipairs(small.task) do
  claims[i] = rc.claims.difference("At b = 0, w = 0.1 beats w = 0.5: " .. task, at(task, 0.1, 0), at(task, 0.5, 0),
    { above = 0 })
end
for _, sign in ipairs { -1, 1 } do
  local function side(result) return result.balance:filter((result.balance * sign):ge(0)) end
  table.insert(claims, rc.claims.peak(("XOR at w = 0.5 peaks near b = %g"):format(0.75 * sign),
    small:select { task = "xor", width = 0.5, balance = side(small) },
    { between = rc.array { 0.6 * sign, 0.9 * sign }:sort(), published = 0.75 * sign }))
  local text = ("XOR with N = 100 peaks at an edge of chaos, b %s 0"):format(sign < 0 and "<" or ">")
  table.insert(claims, rc.claims.peak(text, large:select { width = 0.2, size = 100, balance = side(large) }))
end
rc.claims.report(claims, "fig6.claims.npz")

-- Figure 4: recall against the delay and the number of sequences, and the attractors available.
local rc = require "rc"
local opt = rc.options { quick = false }
local mixing, trials = opt.quick and { 0, 0.1, 0.3 } or { 0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5 }, opt.quick and 3 or 48

local function reservoir(p) return rc.papers.rodriguez2019 { task = "recall", mixing = p.mixing } end
local function recall(p)
  local test = rc.tasks.recall { delay = p.delay, sequences = p.sequences }:evaluate(reservoir(p))
  return { recalled = test.accuracy, attractors = rc.metrics.distinct_states(test.states:pick(2, 1), 0.1) }
end
local delays = rc.sweep {
  over = { mixing = mixing, delay = opt.quick and { 10, 80 } or { 5, 10, 20, 40, 80 } }, trials = trials, run = recall,
}
local loads = rc.sweep {
  over = { mixing = mixing, sequences = opt.quick and { 50, 230 } or { 50, 150, 230, 300 } }, trials = trials,
  run = recall,
}
local all = rc.sweep { over = { mixing = mixing }, trials = trials, run = function(p)
  local until_cue = rc.tasks.recall():sample(1024):slice(2, 1, 85)
  return { attractors = rc.metrics.distinct_states(reservoir(p):batch(until_cue, { every = 85 }):pick(2, 1), 0.1) }
end }
rc.save("fig4.npz", { delays = delays, loads = loads, all = all })

rc.plot.panels({
  rc.plot.lines(delays, { x = "mixing", y = "recalled", by = "delay", title = "200 sequences" }),
  rc.plot.lines(loads, { x = "mixing", y = "recalled", by = "sequences", title = "delay 80" }),
  rc.plot.lines(all, { title = "among all 1,024 sequences" }),
}, { file = "fig4.png", size = { 13, 3.8 } })
rc.claims.report({
  rc.claims.peak("Recall peaks near mixing 0.1", delays:select { delay = 80 }, {
    y = "recalled", between = { 0.05, 0.15 }, published = 0.1,
  }),
  rc.claims.value("At mixing 0.1 recall lasts up to 230 sequences",
    loads:samples("recalled", { mixing = 0.1, sequences = 230 }),
    { above = 0.9, published = "drops after about 230" }),
  rc.claims.peak("The number of attractors peaks at a mixing above 0", all),
}, "fig4.claims.npz")

-- Section 3.5: linear against tanh neurons, no biases, and even activations.
local rc = require "rc"
local opt = rc.options { quick = false }

local NEURONS = {
  linear = { activation = "linear" }, tanh = {}, ["tanh, no bias"] = { bias = 0 },
  ["cosine, no bias"] = { activation = "cosine", bias = 0 },
  ["gaussian, no bias"] = { activation = "gaussian", bias = 0 },
}
local result = rc.sweep {
  over = {
    neurons = { "linear", "tanh", "tanh, no bias", "cosine, no bias", "gaussian, no bias" },
    task = { "line", "circle", "xor", "patches" },
  },
  trials = opt.quick and 20 or 500,
  run = function(p) return { accuracy = rc.tasks[p.task]():score(rc.papers.metzner2024(NEURONS[p.neurons])) } end,
}
rc.save("section3_5.npz", result)
rc.plot.lines(result, { x = "task", by = "neurons", legend = "right", size = { 6.5, 3.6 }, file = "section3_5.png" })

local claims = {}
local function claim(neurons, task, bounds)
  local samples = result:samples("accuracy", { neurons = neurons, task = task })
  claims[#claims + 1] = rc.claims.value(("Accuracy with %s neurons: %s"):format(neurons, task), samples, bounds)
end
for neurons, published in pairs { linear = { 0.98, 0.46, 0.52, 0.65 }, tanh = { 0.96, 0.97, 0.97, 0.93 } } do
  for i, task in ipairs(result.task) do claim(neurons, task, { equals = published[i], tolerance = 0.05 }) end
end
claim("tanh, no bias", "circle", { equals = 0.5, tolerance = 0.05, published = "chance" })
claim("cosine, no bias", "circle", { above = 0.9, published = "solved" })
claim("gaussian, no bias", "circle", { above = 0.9, published = "solved" })
rc.claims.report(claims, "section3_5.claims.npz")

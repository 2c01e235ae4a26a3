-- What the models share: their options, their default reservoir, and lists of sequences.

local rc = require "rc"

local common = {}

local GENERATED = { size = 100, radius = 0.9, leak = 1, input_scale = 1, bias_scale = 0.1, noise = 0 }

---@param caller string
---@param options any
---@param schema table the model's own options
---@return table
function common.options(caller, options, schema)
  local shared = {
    reservoir = "any?", size = "count?", radius = "positive?", density = "fraction?", leak = "any?", noise = "number?",
    input_scale = "any?", bias_scale = "number?", activation = "any?", weights = "any?",
    lambda = { "any", 1e-6 }, washout = { "any", 0 },
  }
  for name, rule in pairs(shared) do schema[name] = rule end
  local o = rc.check.options(caller, options, schema)
  if type(o.lambda) ~= "number" then o.lambda = rc.check.value(caller, "lambda", o.lambda, "array") end
  if not o.reservoir then
    for name, default in pairs(GENERATED) do o[name] = o[name] or default end
    return o
  end
  rc.check.that(rc.check.kind(o.reservoir) == "reservoir" or type(o.reservoir) == "table" and o.reservoir.run, caller,
    "reservoir must come from rc.reservoir or rc.features; give a matrix as weights")
  for _, name in ipairs { "size", "radius", "density", "leak", "noise", "input_scale", "bias_scale", "activation",
    "weights" } do
    rc.check.that(o[name] == nil, caller,
      "%s describes a new reservoir, so it cannot go with the option reservoir", name)
  end
  return o
end

---@param o table
---@param channels integer
---@return rc.Reservoir
function common.reservoir(o, channels)
  local size = o.weights and #o.weights or o.size
  return rc.reservoir {
    weights = o.weights and rc.weights.scale(o.weights, o.radius)
      or rc.weights.random { size = size, density = o.density or math.min(1, 10 / size), radius = o.radius },
    input = rc.input.dense { size = size, channels = channels } * o.input_scale,
    bias = rc.random.uniform(size, -1, 1) * o.bias_scale,
    leak = o.leak, activation = o.activation, noise = o.noise,
  }
end

---A list of arrays, or an array of three axes, is many sequences; anything else is one.
---@param caller string
---@param label string
---@param data any
---@param many boolean? take nested tables as many sequences too
---@return rc.Array[] sequences each steps × channels
---@return boolean many
---@return boolean vectors whether they came as vectors
function common.sequences(caller, label, data, many)
  local first = type(data) == "table" and data[1]
  many = many or rc.check.kind(first) == "array" or type(first) == "table" and type(first[1]) == "table"
    or rc.check.kind(data) == "array" and #data:shape() == 3
  rc.check.that(not many or type(data) == "table" or rc.check.kind(data) == "array", caller,
    "%s must be a list of sequences", label)
  local sequences, vectors = {}, true
  for i, item in ipairs(many and data or { data or false }) do
    local name = many and ("%s[%d]"):format(label, i) or label
    local series = rc.check.value(caller, name, item or nil, "array")
    rc.check.that(#series:shape() <= 2 and series:size() > 0, caller,
      "%s must be steps x channels, and not empty", name)
    vectors = vectors and #series:shape() == 1
    sequences[i] = #series:shape() == 2 and series or series:reshape { -1, 1 }
  end
  rc.check.that(#sequences > 0, caller, "%s holds no sequences", label)
  return sequences, many, vectors
end

---@param caller string
---@param washout any one number, or one for each sequence
---@param sequences rc.Array[]
---@param i integer
---@return integer
function common.washout(caller, washout, sequences, i)
  if type(washout) ~= "number" then
    washout = rc.check.value(caller, "washout", washout, "array")
    rc.check.that(#washout == #sequences, caller, "washout has %d values for %d sequences", #washout, #sequences)
    washout = washout[i]
  end
  rc.check.that(rc.check.value(caller, "washout", washout, "whole") < #sequences[i], caller,
    "washout (%d) leaves nothing of %s (%d steps); shorten it or give more data", washout,
    #sequences > 1 and "sequence " .. i or "the data", #sequences[i])
  return math.tointeger(washout) or 0
end

---@param states rc.Array
---@param targets rc.Array
---@param lambda number|rc.Array
---@param output "argmax"?
---@return rc.readout.Readout
---@return number lambda
function common.ridge(states, targets, lambda, output)
  if type(lambda) == "number" then
    return rc.readout.ridge(states, targets, { lambda = lambda, output = output }), lambda
  end
  local readout, chosen = rc.readout.ridge_validated(states, targets, { lambdas = lambda, output = output })
  return readout, chosen
end

return common

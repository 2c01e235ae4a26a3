---Input matrices, neurons × channels.
---@class rc.input
local input = {}

local check = require "rc.check"
local rc = require "rc"

---@class rc.input.Options
---@field size integer neurons
---@field channels? integer inputs (default 1)
---@field values? rc.Dist|number the weights (default uniform from −1 to 1; for `diagonal`, 1)

---@param caller string
---@param options any
---@param schema table the generator's own options
---@return table
local function read(caller, options, schema)
  schema.size, schema.channels = "count", { "count", 1 }
  schema.values = schema.values or { "dist", rc.dist.uniform(-1, 1) }
  return check.options(caller, options, schema)
end

---Every channel reaches every neuron.
---Example: `print(rc.input.dense { size = 4, channels = 2, values = rc.dist.normal(0, 0.3) })`
---@param options rc.input.Options
---@return rc.Array
function input.dense(options)
  local o = read("rc.input.dense", options, {})
  return o.values:sample { o.size, o.channels }
end

---Channel k reaches neuron k alone.
---Example: `print(rc.input.diagonal { size = 4, channels = 2, values = 0.3 })`
---@param options rc.input.Options
---@return rc.Array
function input.diagonal(options)
  local o = read("rc.input.diagonal", options, { values = { "dist", 1 } })
  check.that(o.channels <= o.size, "rc.input.diagonal", "%d channels need as many neurons, not %d", o.channels, o.size)
  return rc.eye(o.size, o.channels) * o.values:sample(o.channels)
end

---@class rc.input.FractionOptions: rc.input.Options
---@field fraction number the share of the neurons that each channel reaches, rounded to whole neurons
---@field disjoint? boolean no neuron gets more than one channel (default false)

---@param caller string
---@param o table
---@param neurons rc.Array those to choose from
---@return rc.Array
local function scatter(caller, o, neurons)
  local count = math.floor(o.fraction * #neurons + 0.5)
  check.that(not o.disjoint or count * o.channels <= #neurons, caller,
    "%d disjoint channels of %d neurons each do not fit in %d; lower the fraction", o.channels, count, #neurons)
  local chosen = { rc.random.permutation(#neurons, o.disjoint and count * o.channels or count) }
  for channel = 2, o.disjoint and 1 or o.channels do chosen[channel] = rc.random.permutation(#neurons, count) end
  return rc.sparse {
    shape = { o.size, o.channels }, rows = neurons:take(rc.concat(chosen)),
    columns = rc.range(0, count * o.channels - 1) // count + 1, values = o.values:sample(count * o.channels),
  }:dense()
end

---Each channel reaches a random share of the neurons.
---Example: `print(rc.input.fraction { size = 10, channels = 2, fraction = 0.3, values = 1 })`
---@param options rc.input.FractionOptions
---@return rc.Array
function input.fraction(options)
  local o = read("rc.input.fraction", options, { fraction = "fraction", disjoint = { "boolean", false } })
  return scatter("rc.input.fraction", o, rc.range(1, o.size))
end

---@class rc.input.CommunityOptions
---@field labels rc.Matrix the community of each neuron, as from `rc.weights.labels`
---@field community? integer the one that gets the input (default 1)
---@field fraction? number the share of its neurons that each channel reaches (default 1)
---@field channels? integer inputs (default 1)
---@field values? rc.Dist|number the weights (default uniform from −1 to 1)
---@field disjoint? boolean no neuron gets more than one channel (default false)

---Each channel reaches a random share of one community.
---Example: `print(rc.input.community { labels = { 1, 1, 2, 2 }, community = 2, values = 1 })`
---@param options rc.input.CommunityOptions
---@return rc.Array
function input.community(options)
  local o = check.options("rc.input.community", options, {
    labels = "array", community = { "count", 1 }, fraction = { "fraction", 1 }, channels = { "count", 1 },
    values = { "dist", rc.dist.uniform(-1, 1) }, disjoint = { "boolean", false },
  })
  local members = o.labels:eq(o.community):find()
  check.that(#members > 0, "rc.input.community", "no neuron has the label %d", o.community)
  o.size = o.labels:size()
  return scatter("rc.input.community", o, members)
end

return input

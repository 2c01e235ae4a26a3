---What a reservoir can do, apart from any one task. Each function leaves the reservoir's state as it was.
---The largest Lyapunov exponent is `reservoir:lyapunov`.
---@class rc.analysis
local analysis = {}

local rc = require "rc"

---@class rc.analysis.EchoOptions
---@field starts? integer random initial states, uniform from −1 to 1 (default 10)
---@field tolerance? number the largest final difference that counts as forgotten (default 1e-6)

---Checks the echo state property for one input: do different initial states end in the same state?
---Every run gets the same noise.
---Example: `print(rc.analysis.echo_state(rc.reservoir { weights = rc.weights.ring { size = 9, values = 0.5 } }, 100))`
---@param reservoir rc.Reservoir
---@param inputs rc.Matrix|integer a series, or a number of free steps
---@param options? rc.analysis.EchoOptions
---@return boolean holds
---@return rc.Array spread the largest difference from the first run, at each step
function analysis.echo_state(reservoir, inputs, options)
  local caller = "rc.analysis.echo_state"
  local o = rc.check.options(caller, options, { starts = { "count", 10 }, tolerance = { "positive", 1e-6 } })
  rc.check.that(o.starts > 1, caller, "starts must be at least 2")
  local present, noise = rc.check.value(caller, "reservoir", reservoir, "reservoir"):state(), math.random(0)
  local function run()
    reservoir:reset(rc.random.uniform(reservoir:size(), -1, 1))
    return rc.random.with(noise, function() return reservoir:run(inputs) end)
  end
  local first = run()
  local spread = rc.zeros(#first)
  for _ = 2, o.starts do spread = spread:clip((run() - first):abs():max(2)) end
  reservoir:reset(present)
  return spread[-1] <= o.tolerance, spread
end

---@class rc.analysis.RankOptions
---@field streams? integer input streams (default: as many as neurons)
---@field steps? integer the length of each (default 100)
---@field values? rc.Dist the inputs' distribution (default uniform from −1 to 1)
---@field cutoff? number singular values below this share of the largest do not count (default 1e-6)

---@class rc.analysis.GeneralisationOptions: rc.analysis.RankOptions
---@field shared? integer the final steps that all streams have in common (default 10)

---@param caller string
---@param reservoir rc.Reservoir
---@param options any
---@param schema table
---@return integer
local function rank_of_final_states(caller, reservoir, options, schema)
  schema.streams = { "count", rc.check.value(caller, "reservoir", reservoir, "reservoir"):size() }
  schema.steps, schema.values, schema.cutoff = { "count", 100 }, { "dist", rc.dist.uniform(-1, 1) },
    { "fraction", 1e-6 }
  local o, channels = rc.check.options(caller, options, schema), reservoir:channels()
  local shared = o.shared or 0
  rc.check.that(shared < o.steps, caller, "shared (%d) must be less than steps (%d)", shared, o.steps)
  local ending = rc.full({ o.streams, shared, channels }, o.values:sample { shared, channels })
  local inputs = rc.concat({ o.values:sample { o.streams, o.steps - shared, channels }, ending }, 2)
  local values = rc.linalg.singular_values(reservoir:batch(inputs, { washout = o.steps - 1 }):pick(2, 1))
  return #values:gt(o.cutoff * values[1]):find()
end

---Kernel rank: the rank of the final states after different input streams. Higher separates more.
---Example: `print(rc.analysis.kernel_rank(rc.reservoir { weights = rc.weights.delay_line { size = 9 }, input = rc.eye(9, 1) }))`
---@param reservoir rc.Reservoir
---@param options? rc.analysis.RankOptions
---@return integer
function analysis.kernel_rank(reservoir, options)
  return rank_of_final_states("rc.analysis.kernel_rank", reservoir, options, {})
end

---Generalisation rank: the same for streams that end alike. Lower ignores more of the distant past.
---```lua
---local line = rc.reservoir { weights = rc.weights.delay_line { size = 9 }, input = rc.eye(9, 1) }
---print(rc.analysis.generalisation_rank(line, { shared = 5 }))
---```
---@param reservoir rc.Reservoir
---@param options? rc.analysis.GeneralisationOptions
---@return integer
function analysis.generalisation_rank(reservoir, options)
  return rank_of_final_states("rc.analysis.generalisation_rank", reservoir, options, { shared = { "count", 10 } })
end

---@class rc.analysis.CapacityOptions
---@field lags? integer[] for each degree from 1, the number of lags (0, 1, …) that its products draw on (default 40, 15, 8)
---@field steps? integer (default 10000)
---@field washout? integer steps dropped first (default 100, or the longest lag if that is more)
---@field false_positive? number the chance that a target which the reservoir cannot compute is counted (default 1e-4)

---Every way to share a degree among lags from `first` on, as lists of { lag, degree }.
---@param degree integer
---@param first integer
---@param lags integer
---@return table[]
local function products(degree, first, lags)
  if degree == 0 then return { {} } end
  local all = {}
  for lag = first, lags - 1 do
    for own = 1, degree do
      for _, rest in ipairs(products(degree - own, lag + 1, lags)) do
        all[#all + 1] = { { lag, own }, table.unpack(rest) }
      end
    end
  end
  return all
end

---Information processing capacity: how much of each product of Legendre polynomials of past inputs a linear readout
---can compute, summed. It is at most the number of neurons. Inputs are uniform from −1 to 1.
---A capacity counts only above the level that chance gives, rank / steps times a χ² quantile.
---```lua
---local line = rc.reservoir { weights = rc.weights.delay_line { size = 4 }, input = rc.eye(4, 1) }
---print(rc.analysis.processing_capacity(line, { lags = { 5, 5, 5 }, steps = 2000 }))
---```
---@param reservoir rc.Reservoir with one input channel
---@param options? rc.analysis.CapacityOptions
---@return number total
---@return rc.Array by_degree
function analysis.processing_capacity(reservoir, options)
  local caller = "rc.analysis.processing_capacity"
  local o = rc.check.options(caller, options, {
    lags = { "array", { 40, 15, 8 } }, steps = { "count", 10000 }, washout = { "whole", 100 },
    false_positive = { "fraction", 1e-4 },
  })
  rc.check.value(caller, "reservoir", reservoir, "reservoir")
  local count = 1
  for degree, lags in ipairs(o.lags:flatten()) do
    rc.check.value(caller, "each of lags", lags, "count")
    for k = 1, degree do count = (k == 1 and 1 or count) * (lags + k - 1) / k end
    rc.check.that(count <= 1e6, caller, "degree %d over %d lags has more than a million products", degree, lags)
  end
  local washout = math.max(o.washout, o.lags:max())
  local u = rc.random.uniform(washout + o.steps, -1, 1)
  local states = reservoir:batch(u:reshape { 1, -1, 1 }, { washout = washout })[1]
  local left, values = rc.linalg.svd(states - states:mean(1))
  local rank, by_degree = #values:gt(values[1] * 1e-12):find(), rc.zeros(#o.lags)
  if rank == 0 then return 0, by_degree end
  local basis, z = left:columns(1, rank):transpose(), rc.dist.normal():quantile(1 - o.false_positive)
  local threshold = rank * (1 - 2 / (9 * rank) + z * math.sqrt(2 / (9 * rank))) ^ 3 / o.steps -- Wilson and Hilferty
  local legendre = { [0] = 1, u }
  for n = 1, #o.lags - 1 do legendre[n + 1] = ((2 * n + 1) * u * legendre[n] - n * legendre[n - 1]) / (n + 1) end
  for degree, lags in ipairs(o.lags) do
    local all, columns = products(degree, 0, lags), {}
    for i, factors in ipairs(all) do
      local target = 1
      for _, factor in ipairs(factors) do
        target = target * legendre[factor[2]]:rows(washout + 1 - factor[1], -1 - factor[1])
      end
      columns[#columns + 1] = target - target:mean()
      if #columns == 128 or i == #all then
        local targets = rc.stack(columns, 2)
        local capacity = (basis:dot(targets):norm(1) / targets:norm(1)) ^ 2
        by_degree[degree], columns = by_degree[degree] + (capacity * capacity:gt(threshold)):sum(), {}
      end
    end
  end
  return by_degree:sum(), by_degree
end

return analysis

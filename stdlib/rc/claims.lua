---Claims about trials, each with a verdict: "holds", "does not hold", or "undecided" at this sample size.
---A claim holds if the whole confidence interval satisfies it, and does not hold if no part of the interval does.
---A missing trial leaves it undecided.
---@class rc.claims
local claims = {}

local rc = require "rc"

---@class rc.claims.Claim
---@field claim string as stated
---@field published string what its source reports
---@field test string the condition that was checked
---@field measured string the estimate and its interval
---@field verdict string "holds", "does not hold" or "undecided"
---@field mean number the estimate
---@field low number the interval's lower end
---@field high number its upper end

---@class rc.claims.Options
---@field published? string|number what the source reports, for the table (default: `equals`)
---@field level? number the confidence level (default 0.95)

---@class rc.claims.BoundOptions: rc.claims.Options
---@field equals? number the claimed value; needs a tolerance
---@field tolerance? number how far from `equals` still counts
---@field above? number a claimed lower bound
---@field below? number a claimed upper bound

---@param caller string
---@param options any
---@return table options with `above`, `below` and `test` worked out
local function read_bounds(caller, options)
  local o = rc.check.options(caller, options, {
    published = "any?", level = { "fraction", 0.95 }, equals = "number?", tolerance = "positive?", above = "number?",
    below = "number?",
  })
  rc.check.that(not o.equals == not o.tolerance and not o.equals ~= not (o.above or o.below), caller,
    "give either equals with a tolerance, or one or both of above and below")
  o.test = o.equals and ("%g ± %g"):format(o.equals, o.tolerance)
    or o.above and o.below and ("%g to %g"):format(o.above, o.below)
    or o.above and ("> %g"):format(o.above) or ("< %g"):format(o.below)
  o.above, o.below = o.equals and o.equals - o.tolerance or o.above, o.equals and o.equals + o.tolerance or o.below
  return o
end

---@param text string
---@param interval rc.stats.Interval
---@param o table
---@return rc.claims.Claim
local function judge(text, interval, o)
  local above, below = o.above or -math.huge, o.below or math.huge
  local holds = (not o.above or interval.low > above) and (not o.below or interval.high < below)
  return {
    claim = rc.check.value("rc.claims", "the claim", text, "text"), published = tostring(o.published or o.equals or ""),
    test = o.test, measured = ("%.3g [%.3g, %.3g]"):format(interval.mean, interval.low, interval.high),
    mean = interval.mean, low = interval.low, high = interval.high,
    verdict = holds and "holds" or (interval.high <= above or interval.low >= below) and "does not hold" or "undecided",
  }
end

---A claim about the mean of some trials.
---Example: `print(rc.claims.value("It is near 2", { 1.9, 2, 2.1, 2 }, { equals = 2, tolerance = 0.5 }).verdict)`
---@param text string the claim
---@param samples rc.Matrix one number per trial
---@param options rc.claims.BoundOptions
---@return rc.claims.Claim
function claims.value(text, samples, options)
  local o = read_bounds("rc.claims.value", options)
  return judge(text, rc.stats.interval(samples, { level = o.level }), o)
end

---A claim about the mean of one independent sample minus that of another.
---Example: `print(rc.claims.difference("A beats B", { 5, 6, 7 }, { 1, 2, 3 }, { above = 0 }).verdict)`
---@param text string the claim
---@param first rc.Matrix
---@param second rc.Matrix
---@param options rc.claims.BoundOptions
---@return rc.claims.Claim
function claims.difference(text, first, second, options)
  local o = read_bounds("rc.claims.difference", options)
  o.test = "difference " .. o.test
  return judge(text, rc.stats.difference(first, second, { level = o.level }), o)
end

---@class rc.claims.PeakOptions: rc.claims.Options
---@field y? string the value; needed if there are several
---@field between? number[] the lowest and highest position that the peak may have (default: anywhere inside)

---The interval for the best of some points minus the best of others, from intervals that hold for all pairs at once.
---@param samples rc.Array points × trials
---@param these integer[]
---@param those integer[]
---@param level number for each pair
---@return rc.stats.Interval
local function best_minus_best(samples, these, those, level)
  local gaps = {}
  for _, i in ipairs(these) do
    local row = {}
    for _, j in ipairs(those) do
      local gap = rc.stats.difference(samples[i], samples[j], { level = level })
      row[#row + 1] = { gap.mean, gap.low, gap.high }
    end
    gaps[#gaps + 1] = rc.array(row):min(1)
  end
  local best = rc.array(gaps):max(1)
  return { mean = best[1], low = best[2], high = best[3] }
end

---A claim that the mean has a peak inside the one axis of a result.
---It holds if a point in the allowed range beats both ends and no point outside that range is shown to be higher still.
---The intervals are widened (Bonferroni) for the search over points.
---```lua
---local result = rc.sweep { over = { x = { 0, 1, 2, 3 } }, trials = 30, run = function(p)
---  return { y = rc.random.normal(nil, p.x * (3 - p.x), 1) }
---end }
---print(rc.claims.peak("y peaks inside", result, { between = { 1, 2 } }).verdict)
---```
---@param text string the claim
---@param result rc.Result
---@param options? rc.claims.PeakOptions
---@return rc.claims.Claim
function claims.peak(text, result, options)
  local caller = "rc.claims.peak"
  local o = rc.check.options(caller, options, {
    published = "any?", level = { "fraction", 0.95 }, y = "text?", between = "array?",
  })
  local axes = rc.result.axes(result)
  rc.check.that(#axes == 1 and rc.check.kind(result[axes[1]]) == "array", caller,
    "the result must have one axis, of numbers; fix the others with result:select")
  local x, samples = result[axes[1]]:sort(), rc.result.samples(result, o.y):take(result[axes[1]]:argsort())
  local inside, outside = {}, {}
  for i = 1, #x do
    local allowed = not o.between or x[i] >= o.between[1] - 1e-12 and x[i] <= o.between[-1] + 1e-12
    table.insert(allowed and i > 1 and i < #x and inside or outside, i)
  end
  rc.check.that(#inside > 0, caller, "no point lies inside the axis and the allowed range")
  local level = 1 - (1 - o.level) / (#inside * #outside)
  o.above, o.test = 0, "peak" .. (o.between and (" at %g to %g"):format(o.between[1], o.between[-1]) or "")
    .. ", over both ends"
  local claim = judge(text, best_minus_best(samples, inside, { 1, #x }, level), o)
  claim.measured = ("%s; highest at %g"):format(claim.measured, x[samples:mean(2):argmax()])
  if best_minus_best(samples, inside, outside, level).high < 0 then claim.verdict = "does not hold" end
  return claim
end

---Prints claims with their verdicts, and saves them if a file is given.
---Example: `rc.claims.report({ rc.claims.value("It is positive", { 1, 2, 1.5 }, { above = 0 }) }, "claims.npz")`
---@param list rc.claims.Claim[]
---@param file? string an .npz or .csv file, which gets a column for each field
function claims.report(list, file)
  local columns = { claim = {}, published = {}, test = {}, measured = {}, verdict = {}, mean = {}, low = {}, high = {} }
  for i, claim in ipairs(rc.check.value("rc.claims.report", "the list", list, "table")) do
    rc.check.that(type(claim) == "table" and claim.verdict, "rc.claims.report", "item %d of the list is not a claim", i)
    print(("%-13s  %s\n%13s  measured %s; claimed %s")
      :format(claim.verdict, claim.claim, "", claim.measured, claim.test))
    for name, column in pairs(columns) do column[i] = claim[name] end
  end
  if file then rc.save(file, columns) end
end

return claims

---Confidence intervals for means of independent trials.
---@class rc.stats
local stats = {}

local rc = require "rc"

---The probability that Student's t lies between −t and t, by the finite series for whole degrees of freedom.
---@param t number
---@param freedom integer
---@return number
local function coverage(t, freedom)
  local angle = math.atan(t / math.sqrt(freedom))
  local odd = freedom % 2
  local term, sum = math.cos(angle) ^ odd, 0
  for k = odd, freedom - 2, 2 do
    sum, term = sum + term, term * math.cos(angle) ^ 2 * (k + 1) / (k + 2)
  end
  return odd == 1 and (angle + math.sin(angle) * sum) * 2 / math.pi or math.sin(angle) * sum
end

---The two-sided critical value of Student's t.
---Example: `print(rc.stats.critical_t(0.95, 9))`
---@param level number such as 0.95
---@param freedom number degrees of freedom; rounded down, and capped at 10,000
---@return number
function stats.critical_t(level, freedom)
  rc.check.value("rc.stats.critical_t", "level", level, "fraction")
  rc.check.that(type(freedom) == "number" and freedom >= 1, "rc.stats.critical_t", "freedom must be at least 1")
  local whole, low, high = math.floor(math.min(freedom, 1e4)), 0, math.pi / 2
  for _ = 1, 52 do
    local middle = (low + high) / 2
    if coverage(math.tan(middle), whole) < level then low = middle else high = middle end
  end
  return math.tan(low)
end

---@class rc.stats.Options
---@field level? number the confidence level (default 0.95)

---@class rc.stats.Interval
---@field mean number the estimate
---@field low number the interval's lower end; −∞ with fewer than two trials, NaN if one is missing
---@field high number its upper end

local LEVEL = { level = { "fraction", 0.95 } }

---@param caller string
---@param samples any
---@return number mean
---@return number variance of the mean
---@return integer freedom
local function summarise(caller, samples)
  local x = rc.check.value(caller, "samples", samples, "array")
  rc.check.that(x:size() > 0, caller, "there are no samples")
  return x:mean(), x:size() > 1 and x:var() / (x:size() - 1) or math.huge, x:size() - 1
end

---@param mean number
---@param variance number
---@param freedom number
---@param level number
---@return rc.stats.Interval
local function around(mean, variance, freedom, level)
  local margin = variance > 0 and freedom >= 1 and stats.critical_t(level, freedom) * math.sqrt(variance) or variance
  return { mean = mean, low = mean - margin, high = mean + margin }
end

---The mean, with Student's interval.
---Example: `print(rc.stats.interval({ 1, 2, 3, 4 }).high)`
---@param samples rc.Matrix
---@param options? rc.stats.Options
---@return rc.stats.Interval
function stats.interval(samples, options)
  local mean, variance, freedom = summarise("rc.stats.interval", samples)
  return around(mean, variance, freedom, rc.check.options("rc.stats.interval", options, LEVEL).level)
end

---The mean of one independent sample minus that of another, with Welch's interval.
---For paired trials take the `interval` of their differences.
---Example: `print(rc.stats.difference({ 5, 6, 7 }, { 1, 2, 3, 4 }).low)`
---@param first rc.Matrix
---@param second rc.Matrix
---@param options? rc.stats.Options
---@return rc.stats.Interval
function stats.difference(first, second, options)
  local a, a_variance, a_freedom = summarise("rc.stats.difference", first)
  local b, b_variance, b_freedom = summarise("rc.stats.difference", second)
  local variance = a_variance + b_variance
  local freedom = 1 / ((a_variance / variance) ^ 2 / a_freedom + (b_variance / variance) ^ 2 / b_freedom) + 1e-9
  return around(a - b, variance, freedom, rc.check.options("rc.stats.difference", options, LEVEL).level)
end

return stats

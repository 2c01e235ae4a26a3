-- The heights of contour lines, and places for their labels.

local rc = require "rc"
local series = require "rc.plot._series"

local contours = {}

---About five round heights. One at the very top or bottom would only trace rounding noise.
---@param z rc.Array
---@return number[]
function contours.levels(z)
  local levels, low, high = {}, series.finite_range(z)
  if high - low <= 1e-9 * math.max(high, -low) then return levels end
  local step = 10 ^ math.floor(math.log((high - low) / 7.5, 10))
  for _, factor in ipairs { 2, 2.5, 2 } do step = (high - low) / step > 7.5 and step * factor or step end
  for k = math.ceil(low / step + 0.05), math.floor(high / step - 0.05) do levels[#levels + 1] = k * step end
  return levels
end

---Where a height is crossed between neighbouring cells, as fractional columns and rows.
---@param z number[][]
---@param level number
---@return number[][]
local function crossings(z, level)
  local found = {}
  for i, row in ipairs(z) do
    for j, here in ipairs(row) do
      local across = row[j + 1] and (level - here) / (row[j + 1] - here) or -1
      local up = z[i + 1] and (level - here) / (z[i + 1][j] - here) or -1
      if across >= 0 and across <= 1 then found[#found + 1] = { j + across, i } end
      if up >= 0 and up <= 1 then found[#found + 1] = { j, i + up } end
    end
  end
  return found
end

---@param values rc.Array
---@param index number
---@return number
local function interpolate(values, index)
  local below = math.min(math.floor(index), #values - 1)
  return values[below] + (index - below) * (values[below + 1] - values[below])
end

---One label for each height, as far as can be from the frame and from the labels before it.
---@param x rc.Array
---@param y rc.Array
---@param z rc.Array a row for each y
---@param levels number[]
---@return number[][] labels each x, y and the height
function contours.labels(x, y, z, levels)
  local cells, placed, labels = z:totable(), {}, {}
  for _, level in ipairs(levels) do
    local best, best_place, most = nil, nil, -1.0
    for _, point in ipairs(crossings(cells, level)) do
      local place = rc.array { (point[1] - 0.5) / #x, (point[2] - 0.5) / #y }
      local room = 2 * math.min(place:min(), 1 - place:max())
      for _, other in ipairs(placed) do room = math.min(room, (place - other):norm()) end
      if room > most then best, best_place, most = point, place, room end
    end
    if best then
      table.insert(placed, best_place)
      table.insert(labels, { interpolate(x, best[1]), interpolate(y, best[2]), level })
    end
  end
  return labels
end

return contours

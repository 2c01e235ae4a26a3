---Figures through gnuplot, as PNG, SVG or PDF.
---Each function returns a figure, for `panels` or `overlay`, and draws it if `file` is given. Without gnuplot the data
---and commands are saved as FILE.gp.
---@class rc.plot
local plot = {}

local contours = require "rc.plot._contours"
local gnuplot = require "rc.plot._gnuplot"
local rc = require "rc"
local series = require "rc.plot._series"

---@class rc.plot.Figure
---@field [string] any

---@class rc.plot.Options
---@field file? string where to draw: a name ending in .png, .svg or .pdf
---@field size? number[] width and height in inches (default 5.2 by 3.6)
---@field title? string the heading
---@field xlabel? string (default: the name of x)
---@field ylabel? string (default: the name of y)
---@field xrange? number[] low and high (default: all the data)
---@field yrange? number[] low and high (default: all the data)
---@field logx? boolean a logarithmic x axis (default false)
---@field logy? boolean a logarithmic y axis (default false)
---@field square? boolean axes of equal length (default false)
---@field legend? string "below", "right", "none", "top left", "top right", "bottom left" or "bottom right" (default "below")
---@field where? table<string, any> the part of a result to plot, as for `result:select`

local COMMON = {
  file = "text?", size = "array?", title = "text?", xlabel = "text?", ylabel = "text?", xrange = "array?",
  yrange = "array?", logx = "boolean?", logy = "boolean?", square = "boolean?", where = "table?",
  legend = "below|right|none|top left|top right|bottom left|bottom right?",
}
local Figure = { __name = "rc.plot.Figure" }
local NOTHING = setmetatable({}, Figure) -- the figure of a shard's result

---@param caller string
---@param options any
---@param schema table
---@return table
local function read(caller, options, schema)
  local o = rc.check.options(caller, options, schema)
  for _, name in ipairs { "size", "xrange", "yrange", "zrange" } do
    local pair = o[name]
    rc.check.that(not pair or pair:size() == 2 and pair:isfinite():all() and (name ~= "size" or pair:min() > 0), caller,
      "%s must be two finite numbers", name)
  end
  return o
end

---Checks the options, has `build` make the layers, and draws the figure if it has a file.
---@param name string
---@param data any
---@param options any
---@param schema table the plot's own options
---@param build fun(caller: string, data: any, o: any): table[]?
---@return rc.plot.Figure
local function make(name, data, options, schema, build)
  local caller = "rc.plot." .. name
  for key, rule in pairs(COMMON) do schema[key] = rule end
  local o = read(caller, options, schema)
  rc.check.value(caller, "the data", data, "any")
  if rc.result.is_partial(data) then return NOTHING end
  local layers = build(caller, o.where and rc.result.select(data, o.where) or data, o)
  if not layers then return NOTHING end
  o.legend = o.legend or "below"
  local figure = setmetatable({ layers = layers, options = o }, Figure)
  if o.file then gnuplot.draw(caller, { figure }, o) end
  return figure
end

---@param number integer
---@return string
local function color(number) return "linecolor rgb '" .. gnuplot.COLORS[(number - 1) % #gnuplot.COLORS + 1] .. "'" end

---@class rc.plot.LinesOptions: rc.plot.Options
---@field x? string|rc.Matrix an axis of a result, a column's name, or the positions (default: the only axis, or 1, 2, …)
---@field y? string|string[] the values to plot (default: all)
---@field by? string an axis of a result: one line for each of its values
---@field errors? "sem"|"std"|"none" the error bars of a result (default "sem")
---@field label? string what the legend calls a single line
---@field dashed? boolean (default false)
---@field color? integer the number of the first line's colour (default 1)

---Lines: the means of a result with error bars, the columns of a table of named vectors, or those of an array.
---With both `by` and several `y`, the colour shows y and the dashes show `by`.
---Example: `rc.plot.lines({ sine = rc.range(0, 6, 0.1):sin() }, { file = "lines.png" })`
---@param data any
---@param options? rc.plot.LinesOptions
---@return rc.plot.Figure
function plot.lines(data, options)
  local schema = {
    x = "any?", y = "any?", by = "text?", errors = { "sem|std|none", "sem" }, label = "text?", dashed = "boolean?",
    color = { "count", 1 },
  }
  return make("lines", data, options, schema, function(caller, part, o)
    local layers, curves = {}, series.curves(caller, part, o)
    local per_group = #curves // (curves[#curves].group or 1)
    for i, curve in ipairs(curves) do
      local shade = color(o.color + (per_group > 1 and (i - 1) % per_group or i - 1))
      local dash = o.dashed and 2 or per_group > 1 and curve.group or 1 + (i - 1) // #gnuplot.COLORS
      local marked = curve.group and #curve.x <= 40 or #curve.x == 1
      local rows = gnuplot.rows { curve.x, curve.y, curve.errors }
      local style = ("DATA using 1:2 with %s linewidth 1.3 dashtype %d %s"):format(
        marked and "linespoints pointtype 7 pointsize 0.5" or "lines", dash, shade)
      layers[#layers + 1] = { data = rows, style = style, title = #curves == 1 and o.label or curve.title }
      if curve.errors then
        layers[#layers + 1] = { data = rows, style = "DATA using 1:($2-$3):(0):(2*$3) with vectors nohead " .. shade }
      end
    end
    if o.xticks and not o.xrange then o.xrange = { 0.5, #o.xticks + 0.5 } end
    return layers
  end)
end

---@class rc.plot.SurfaceOptions: rc.plot.Options
---@field x? string|rc.Matrix an axis of a result, or a matrix's position for each column
---@field y? string|rc.Matrix an axis of a result, or a matrix's position for each row (default: row 1 at the top)
---@field z? string the value of a result to plot; needed if there are several
---@field zlabel? string the colour bar's label (default: the name of z)
---@field zrange? number[] the ends of the colour scale (default: all the data, symmetric if it has both signs)
---@field palette? "sequential"|"diverging" (default "diverging" if the range is symmetric about 0)
---@field colorbar? boolean (default true)

---@return table
local function surface_schema()
  return {
    x = "any?", y = "any?", z = "text?", zlabel = "text?", zrange = "array?", palette = "sequential|diverging?",
    colorbar = "boolean?",
  }
end

---The borders between cells, halfway between their centres.
---@param centres rc.Array sorted
---@param logarithmic boolean?
---@return rc.Array
local function borders(centres, logarithmic)
  if logarithmic then return borders(centres:log()):exp() end
  if #centres == 1 then return rc.array { centres[1] - 0.5, centres[1] + 0.5 } end
  local middles = (centres:rows(2) + centres:rows(1, -2)) / 2
  return rc.concat { { 2 * centres[1] - middles[1] }, middles, { 2 * centres[-1] - middles[-1] } }
end

---@param values rc.Array
---@return boolean
local function is_even(values)
  if #values < 2 then return false end
  return (values - rc.linspace(values[1], values[-1], #values)):abs():max() < 1e-6 * (values[2] - values[1])
end

---Sorts a surface, and sets the ranges and palette that were not given.
---@param caller string
---@param data any
---@param o table
---@return table layer the coloured cells
---@return rc.Array[] grid x, y and z, each with a row per y
local function cells(caller, data, o)
  local top_down = not o.y
  local x, y, z = series.surface(caller, data, o)
  x, y, z = x:sort(), y:sort(), z:take(y:argsort(), 1):take(x:argsort(), 2)
  local low, high = series.finite_range(z)
  local reach = math.max(-low, high)
  o.zrange = o.zrange or low == high and { low - 1, high + 1 } or low < 0 and high > 0 and { -reach, reach }
    or { low, high }
  o.palette = o.palette or o.zrange[1] == -o.zrange[2] and "diverging" or "sequential"
  local across, up, shape = borders(x, o.logx), borders(y, o.logy), z:shape()
  o.xrange = o.xrange or { across[1], across[-1] }
  o.yrange = o.yrange or top_down and { up[-1], up[1] } or { up[1], up[-1] }
  local function along(values) return rc.full(shape, values):flatten() end
  local function down(values) return along(values:reshape { -1, 1 }) end
  local grid = { rc.full(shape, x), rc.full(shape, y:reshape { -1, 1 }), z }
  if is_even(x) and is_even(y) and not o.logx and not o.logy then
    return { data = gnuplot.rows { along(x), down(y), z:flatten() }, style = "DATA using 1:2:3 with image" }, grid
  end
  local columns = { along(x), down(y), along(across:rows(1, -2)), along(across:rows(2)), down(up:rows(1, -2)),
    down(up:rows(2)), z:flatten() }
  local boxes = "DATA using 1:2:3:4:5:6:7 with boxxyerror fillstyle solid 1 linecolor palette"
  return { data = gnuplot.rows(columns), style = boxes }, grid
end

---A heat map of a result's means over two axes, or of a matrix. Missing values stay blank.
---Example: `rc.plot.heatmap(rc.weights.structured { size = 20 }, { file = "weights.png" })`
---@param data any
---@param options? rc.plot.SurfaceOptions
---@return rc.plot.Figure
function plot.heatmap(data, options)
  return make("heatmap", data, options, surface_schema(), function(caller, part, o)
    return { (cells(caller, part, o)) }
  end)
end

---@class rc.plot.ContourOptions: rc.plot.SurfaceOptions
---@field levels? rc.Matrix the heights of the lines (default: about five round ones)
---@field fill? boolean colour the cells beneath the lines (default true)

---Labelled contour lines, over a heat map or alone.
---Example: `rc.plot.contour(rc.range(1, 9):reshape { 9, 1 } * rc.range(1, 9), { file = "contour.svg" })`
---@param data any
---@param options? rc.plot.ContourOptions
---@return rc.plot.Figure
function plot.contour(data, options)
  local schema = surface_schema()
  schema.levels, schema.fill = "array?", { "boolean", true }
  return make("contour", data, options, schema, function(caller, part, o)
    local filled, grid = cells(caller, part, o)
    local z, scans = grid[3], {}
    rc.check.that(#z > 1 and z:shape(2) > 1, caller, "contours need at least 2 values along each axis")
    for i = 1, #z do scans[i] = gnuplot.rows { grid[1][i], grid[2][i], z[i] } end
    local levels = o.levels and o.levels:flatten():totable() or contours.levels(z)
    local labels = rc.array(contours.labels(grid[1][1], grid[2]:column(1), z, levels))
    if #labels == 0 then return { filled } end
    local layers = {
      { data = table.concat(scans, "\n\n"), levels = table.concat(levels, ","),
        style = "DATA using 1:2 with lines linecolor rgb 'black' linewidth 0.8" },
      { data = gnuplot.rows { labels:column(1), labels:column(2), labels:column(3) },
        style = "DATA using 1:2:(sprintf('%g', $3)) with labels boxed font ',6'" },
    }
    if o.fill then table.insert(layers, 1, filled) else o.palette = nil end
    return layers
  end)
end

---@class rc.plot.ScatterOptions: rc.plot.Options
---@field x? string the name of a column or of a result's value (default: a matrix's first column)
---@field y? string the same for y (default: a matrix's second column)
---@field by? string|rc.Matrix a class for each point, or the name of those, or an axis of a result: one colour for each
---@field point_size? number (default 0.5)

---@param caller string
---@param data any
---@param name any
---@return rc.Array values one for each point, or for each trial of a result
local function flat_column(caller, data, name)
  local values = series.column(caller, data, name)
  for position, axis in ipairs(series.is_result(data) and rc.result.axes(data) or {}) do
    if axis == name then
      local shape, whole = {}, {}
      for i, other in ipairs(rc.result.axes(data)) do
        shape[i], whole[i] = i == position and #values or 1, #data[other]
      end
      shape[#shape + 1], whole[#whole + 1] = 1, rc.result.trials(data)
      values = rc.full(whole, series.positions(values):reshape(shape))
    end
  end
  return rc.check.value(caller, tostring(name), values, "array"):flatten()
end

---Points: the rows of a two-column matrix, two named columns, or two values of every trial of a result.
---Example: `rc.plot.scatter(rc.random.normal { 200, 2 }, { by = rc.random.integers(200, 1, 2), file = "points.pdf" })`
---@param data any
---@param options? rc.plot.ScatterOptions
---@return rc.plot.Figure
function plot.scatter(data, options)
  local schema = { x = "text?", y = "text?", by = "any?", point_size = { "positive", 0.5 } }
  return make("scatter", data, options, schema, function(caller, part, o)
    local named, layers = type(part) == "table" and part[1] == nil, {}
    rc.check.that(not named or o.x and o.y, caller, "name the columns, as x = ... and y = ...")
    local points = named and rc.stack({ flat_column(caller, part, o.x), flat_column(caller, part, o.y) }, 2)
      or rc.check.value(caller, "the data", part, "array")
    rc.check.that(#points:shape() == 2 and points:shape(2) >= 2 and #points > 0, caller,
      "the data needs a row of x and y for each point")
    local by_name = named and type(o.by) == "string"
    local classes = by_name and flat_column(caller, part, o.by)
      or rc.check.value(caller, "by", o.by or rc.ones(#points), "array"):flatten()
    local rest, ticks = classes, by_name and select(2, series.positions(part[o.by]))
    while #rest > 0 do
      local class = rest:min()
      rc.check.that(class == class and #layers < 64, caller, "by must hold at most 64 classes, and no NaN")
      local own = points:filter(classes:eq(class))
      layers[#layers + 1] = {
        data = gnuplot.rows { own:column(1), own:column(2) },
        style = ("DATA using 1:2 with points pointtype 7 pointsize %g %s"):format(o.point_size, color(#layers + 1)),
        title = o.by and (ticks and tostring(ticks[class]) or (by_name and o.by .. " = " or "") .. series.label(class)),
      }
      rest = rest:filter(rest:ne(class))
    end
    local span = points:column(1):max() - points:column(1):min()
    if span > 0 and span < 0.01 and not o.logx then o.xstep = tonumber(("%.0e"):format(span / 3)) end -- long labels
    o.xlabel, o.ylabel = o.xlabel or o.x, o.ylabel or o.y
    return layers
  end)
end

---@class rc.plot.HistogramOptions: rc.plot.Options
---@field x? string the value of a result, or the one column, to plot
---@field bins? integer (default 30)
---@field density? boolean scale to an area of 1 instead of counting (default false)

---Histograms on common bins: of an array, of each array in a table by name, or of a result's trials.
---Example: `rc.plot.histogram(rc.random.normal(1000), { file = "histogram.png" })`
---@param data any
---@param options? rc.plot.HistogramOptions
---@return rc.plot.Figure
function plot.histogram(data, options)
  local schema = { x = "text?", bins = { "count", 30 }, density = { "boolean", false } }
  return make("histogram", data, options, schema, function(caller, part, o)
    if series.is_result(part) then
      part = rc.result.samples(part, o.x)
    elseif o.x then
      part = series.column(caller, part, o.x)
    end
    local named, layers, samples, all = type(part) == "table" and part[1] == nil, {}, {}, {}
    for name, values in pairs(named and part or { ["the data"] = part }) do
      samples[name] = rc.check.value(caller, name, values, "array"):flatten()
      all[#all + 1] = samples[name]
    end
    local range = o.xrange or select(2, rc.concat(all):histogram { bins = 1 })
    for name, values in pairs(samples) do
      local heights, edges = values:histogram { bins = o.bins, low = range[1], high = range[2], density = o.density }
      layers[#layers + 1] = {
        data = gnuplot.rows { (edges:rows(2) + edges:rows(1, -2)) / 2,
          o.logy and rc.where(heights, heights, 0 / 0) or heights },
        style = "DATA using 1:2 with " .. (o.logy and "linespoints pointtype 7 pointsize 0.3 "
          or "boxes fillstyle transparent solid 0.5 ") .. color(#layers + 1),
        title = named and name or nil,
      }
    end
    o.xlabel, o.ylabel = o.xlabel or o.x, o.ylabel or o.density and "density" or "count"
    return layers
  end)
end

---@param caller string
---@param figures any
---@return boolean whole false in a shard
local function are_figures(caller, figures)
  rc.check.that(type(figures) == "table" and #figures > 0, caller, "the first argument must be a list of figures")
  for i, figure in ipairs(figures) do
    rc.check.that(getmetatable(figure) == Figure, caller, "item %d of the list is not a figure from rc.plot", i)
    if figure == NOTHING then return false end
  end
  return true
end

---Several figures on one pair of axes. Labels and ranges are the first figure's unless given.
---Example: `rc.plot.overlay({ rc.plot.scatter { { 1, 1 }, { 2, 4 } }, rc.plot.lines { 1, 4 } }, { file = "both.png" })`
---@param figures rc.plot.Figure[]
---@param options? rc.plot.Options
---@return rc.plot.Figure
function plot.overlay(figures, options)
  return make("overlay", figures, options, {}, function(caller, _, o)
    if not are_figures(caller, figures) then return nil end
    local layers = {}
    for _, figure in ipairs(figures) do table.move(figure.layers, 1, #figure.layers, #layers + 1, layers) end
    for name, value in pairs(figures[1].options) do
      if o[name] == nil and name ~= "file" then o[name] = value end
    end
    return layers
  end)
end

---@class rc.plot.PanelsOptions
---@field file string where to draw: a name ending in .png, .svg or .pdf
---@field columns? integer panels in a row (default 3)
---@field title? string a heading over all panels
---@field size? number[] width and height in inches (default 3.7 by 2.9 for each panel)

---Draws figures in a grid, row by row.
---Example: `rc.plot.panels({ rc.plot.lines { 1, 4, 9 }, rc.plot.heatmap(rc.eye(3)) }, { file = "panels.png" })`
---@param figures rc.plot.Figure[]
---@param options rc.plot.PanelsOptions
function plot.panels(figures, options)
  local o = read("rc.plot.panels", options, {
    file = "text", columns = { "count", 3 }, title = "text?", size = "array?",
  })
  if are_figures("rc.plot.panels", figures) then gnuplot.draw("rc.plot.panels", figures, o) end
end

return plot

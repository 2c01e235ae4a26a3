-- rclua show FILE

local check = require "rc.check"
local format = require "rc.internal.format"
local identity = require "rc.internal.identity"
local native = require "rc.internal.native"
local results = require "rc.internal.results"
local storage = require "rc.internal.storage"

local show = {}

---@param value any
---@param path string
local function print_value(value, path)
  local label = path == "" and "" or format.value(path) .. ": "
  if type(value) ~= "table" or results.layouts[value] then
    local kind = check.kind(value)
    print(label .. ((kind == "array" or kind == "sparse") and format.array(value)
      or kind == "string" and format.value(value) or tostring(value)))
  elseif type(value[1]) == "string" then
    print(label .. format.value(table.concat(value, ", ")))
  else
    for key, item in pairs(value) do print_value(item, (path == "" and "" or path .. "/") .. key) end
  end
end

---@param record table
local function print_provenance(record)
  local function line(label, text)
    if text ~= "" then print(("%-10s %s"):format(label, format.value(text))) end
  end
  local options = {}
  for name, value in pairs(record.options) do
    options[name] = type(value) == "table" and table.concat(value, ",") or value
  end
  line("script", record.script.path)
  line("seed", record.seed)
  line("options", format.fields(options))
  for name, library in pairs(record.libraries) do line("library", name .. " (" .. library.path .. ")") end
  for path, digest in pairs(record.inputs) do line("input", ("%s (SHA-256 %s...)"):format(path, digest:sub(1, 12))) end
  line("rclua", ("%s, %s kernel, %s")
    :format(record.environment.rclua, record.environment.kernel, record.environment.blas))
  line("resumed", table.concat(record.overridden or {}, "; "))
  print()
end

---@param arguments string[]
---@return integer status
function show.command(arguments)
  local parser = require("rc.internal.commands.parser")("show", "Prints what a file holds and how it was made.")
  parser:argument("file", "an .npz or .npy file")
  parser:flag("--script", "print only the recorded script")
  local given = parser:parse(arguments)
  local value, record = storage.decode(native.read_file(given.file), given.file)
  local recorded = identity.is_valid(record)
  if given.script then
    check.that(recorded, "show", "%s holds no script", given.file)
    io.write(record.script.text)
    return 0
  end
  if recorded then print_provenance(record) end
  print_value(value, "")
  return 0
end

return show

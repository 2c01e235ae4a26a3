-- What this run is: its flags, script and place in a job, and all that its results depend on.

---@class rc.internal.Source
---@field path string
---@field sha256 string
---@field text string

---@class rc.internal.State
---@field flags table<string, any>
---@field script rc.internal.Source?
---@field arguments string[] the script's own
---@field options table<string, any>? as rc.options parsed them
---@field libraries table<string, rc.internal.Source> by module name
---@field inputs table<string, string> digests by path
---@field written table<string, string|boolean> by the script's path: where the file went
---@field withheld table<string, string> contents of the files that this process left unwritten
---@field overridden string[]? the changes that --resume-anyway passed over
---@field replay table? set while a result is replayed
---@field shards table? set while shards are merged
---@field finish fun(status: integer) ends the run from anywhere
local state = {
  flags = {}, arguments = {}, libraries = {}, inputs = {}, written = {}, withheld = {},
  rank = 0, ranks = 1, jobs = 1, sweeps = 0, saves = 0,
  in_trial = false, in_worker = false,
  finish = function(status) os.exit(status) end,
}

---Prints a remark beside the script's output.
---@param message string
---@param ... any
function state.note(message, ...)
  if state.rank > 0 then return end
  io.stdout:flush()
  io.stderr:write("rclua: ", message:format(...), "\n")
end

---@param word string
---@return string
function state.shell_quote(word)
  return word:find("^[%w_./:=,+@%%-]+$") and word or "'" .. word:gsub("'", [['\'']]) .. "'"
end

---The command that starts this run again.
---@param extra string flags to add
---@return string
function state.command(extra)
  local words = { "rclua", state.script and state.script.path or "SCRIPT" }
  for _, flag in ipairs { "seed", "out" } do
    if state.flags[flag] then words[#words + 1] = ("--%s=%s"):format(flag, state.flags[flag]) end
  end
  table.move(state.arguments, 1, #state.arguments, #words + 1, words)
  for i, word in ipairs(words) do words[i] = state.shell_quote(word) end
  table.insert(words, 3, extra)
  return table.concat(words, " ")
end

return state

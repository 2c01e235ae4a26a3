-- A busted output handler that prints only what went wrong or was skipped, and the totals.
return function()
  local busted = require "busted"
  local handler = require "busted.outputHandlers.base"()
  busted.subscribe({ "exit" }, function()
    for label, list in pairs { FAILED = handler.failures, ERROR = handler.errors, SKIPPED = handler.pendings } do
      for _, item in ipairs(list) do
        print(("%s %s\n  %s"):format(label, item.name, tostring(item.message):sub(1, 2000)))
      end
    end
    print(("%d passed, %d failed, %d skipped")
      :format(handler.successesCount, handler.failuresCount + handler.errorsCount,
      handler.pendingsCount))
    return nil, true
  end)
  return handler
end

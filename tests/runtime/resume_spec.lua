local rc = require "rc"
local t = require "support"

local function counted(folder) return #t.shell(folder, "cat count 2>/dev/null; rm -f count") end

local UNTIL_JOURNALLED = "until [ $(cat run*.journal 2>/dev/null | wc -c) -gt 3000 ]; do sleep 0.02; done; "

describe("a run", function()
  it("gives the same file with any number of workers, and leaves no journal", function()
    local folder = t.experiment()
    for _, jobs in ipairs { 2, 7 } do t.succeed(folder, "rclua run.lua --jobs " .. jobs .. t.IDENTICAL) end
    assert.is_nil(t.succeed(folder, "ls . whole"):find("journal"))
    t.contains(t.shell(folder, "rclua run.lua --seed 1 && rclua diff result.npz whole/result.npz"), "different",
      "seed: 1 and 0")
  end)

  it("killed at random moments and resumed gives the same file", function()
    local folder, kills = t.experiment(), 0
    repeat
      local _, status = t.shell(folder,
        ("COUNT=count SLOW=0.03 timeout --foreground -s KILL %.3f rclua run.lua --resume --jobs %d")
        :format(0.05 + 0.6 * math.random(), math.random(3)))
      kills = kills + 1
    until status == 0 or kills == 200
    t.succeed(folder, "true" .. t.IDENTICAL)
    assert.is_true(kills > 2 and counted(folder) < 160 + 30 * kills)
  end)

  for signal, status in pairs { INT = 130, TERM = 143, KILL = 137 } do
    it("stopped by SIG" .. signal .. " leaves no worker, and resumes", function()
      local folder = t.experiment()
      local output = t.succeed(folder, "SLOW=0.2 rclua run.lua --jobs 2 & " .. UNTIL_JOURNALLED
        .. "workers=$(pgrep -P $!); kill -" .. signal
        .. " $!; wait $!; echo status $?; sleep 0.5; "
        .. "for w in $workers; do ps -o stat= -p $w | grep -v Z || echo gone; done")
      t.contains(output, "status " .. status, "gone\ngone", signal == "KILL" and "" or "--resume")
      t.contains(t.succeed(folder, "rclua run.lua --resume" .. t.IDENTICAL), "trials are in the journal")
    end)
  end

  it("that fails after its sweeps repeats no trial", function()
    local folder = t.experiment()
    t.contains(t.shell(folder, "BREAK=1 rclua run.lua"), "a mistake after the sweeps", "rclua run.lua --resume")
    t.succeed(folder, "COUNT=count rclua run.lua --resume" .. t.IDENTICAL)
    assert.equal(0, counted(folder))
  end)

  it("resumes from a torn or corrupted journal, and after a full disk", function()
    local folder = t.experiment()
    t.shell(folder, "BREAK=1 rclua run.lua")
    local journal = rc.read(folder .. "/run.journal")
    for _, damaged in ipairs {
      journal:sub(1, -2), journal:sub(1, 9000), journal:sub(1, 40), "",
      journal:sub(1, 9000) .. "????" .. journal:sub(9005),
    } do
      rc.write(folder .. "/run.journal", damaged)
      t.succeed(folder, "COUNT=count rclua run.lua --resume" .. t.IDENTICAL)
      assert.is_true(counted(folder) > 0)
    end
    t.contains(t.shell(folder, "rm *.journal; ulimit -f 30; rclua run.lua"), "cannot write the journal")
    t.succeed(folder, "COUNT=count rclua run.lua --resume" .. t.IDENTICAL)
    assert.is_true(counted(folder) < 160)
  end)

  for _, case in ipairs {
    { "echo '-- a label' >> run.lua", "", "the script run.lua changed" },
    { "echo 'return 1.0' > scale.lua", "", "the library 'scale'" },
    { "echo 2.0 > offset.txt", "", "the input file offset.txt" }, { "true", "--seed 3", "the seed was 0 and is now 3" },
    { "true", "--size 21", "the option 'size' was 20 and is now 21" },
  } do
    it("is not resumed when " .. case[3], function()
      local folder = t.experiment()
      t.shell(folder, "BREAK=1 rclua run.lua; " .. case[1])
      local output, status = t.shell(folder, "rclua run.lua --resume " .. case[2])
      assert.equal(1, status)
      t.contains(output, case[3], "--resume-anyway")
      t.succeed(folder, "COUNT=count rclua run.lua --resume-anyway " .. case[2])
      assert.equal(0, counted(folder))
      t.contains(t.succeed(folder, "rclua show result.npz"), case[3])
    end)
  end

  it("started afresh keeps an unfinished journal", function()
    local folder = t.experiment()
    t.shell(folder, "BREAK=1 rclua run.lua; cp run.journal before")
    t.contains(t.succeed(folder, "rclua run.lua --seed 5 && cmp run.journal before"), "run.journal is kept")
  end)

  it("shares a folder with another", function()
    t.succeed(t.experiment(), "SLOW=0.02 rclua run.lua --jobs 2 & " .. UNTIL_JOURNALLED .. "rclua run.lua && wait $!"
      .. t.IDENTICAL)
  end)
end)

describe("replay", function()
  it("asks first, and then repeats the result from the record alone", function()
    local folder = t.experiment()
    t.succeed(folder, "rclua run.lua --seed 9 --size 7 && rm run.lua scale.lua && cp result.npz before")
    local output, status = t.shell(folder, "COUNT=$PWD/count rclua replay result.npz")
    assert.same({ 2, 0 }, { status, counted(folder) })
    t.contains(output, "--yes")
    t.contains(t.succeed(folder, "echo y | rclua replay result.npz && cmp before result.npz"), "identical")
  end)

  it("gives the largest difference and what differs", function()
    local folder = t.experiment()
    local output, status = t.shell(folder, "echo 2.5 > offset.txt; rclua replay --yes whole/result.npz")
    assert.equal(1, status)
    t.contains(output, "largest difference 0.5", "the input file offset.txt changed")
    t.contains(t.shell(folder, "rm offset.txt; rclua replay --yes whole/result.npz"), "offset.txt is missing")
  end)

  it("writes nothing outside its scratch folder", function()
    local folder = t.folder { ["s.lua"] = [[
      local rc = require "rc"
      io.open("log.txt", "w"):close()
      rc.save(os.getenv("HOME") .. "/first.npy", { 1 })
      rc.save("r.npz", { a = rc.load(os.getenv("HOME") .. "/first.npy") })
    ]] }
    t.contains(t.succeed(folder, "rclua s.lua && rm log.txt first.npy && TMPDIR=$PWD rclua replay -y r.npz"),
      "identical")
    assert.equal("r.npz\ns.lua\n", t.succeed(folder, "ls"))
  end)
end)

local rc = require "rc"
local t = require "support"

describe("random streams", function()
  it("follow their distributions", function()
    local n = 200000
    local out = t.numpy([[
      laws = [(normal, "norm", (1, 2)), (uniform, "uniform", (-1, 4)), (lognormal, "lognorm", (0.5,)), (loguniform, "loguniform", (0.1, 9))]
      out["p"] = [scipy.stats.kstest(x, law, args).pvalue for x, law, args in laws]
      out["dice"] = scipy.stats.chisquare(np.bincount(dice.astype(int))[1:]).pvalue
      out["quantile"] = scipy.stats.norm.ppf([1e-9, 0.3, 0.975])
    ]], {
      normal = rc.random.normal(n, 1, 2), uniform = rc.random.uniform(n, -1, 3), dice = rc.random.integers(n, 1, 6),
      lognormal = rc.dist.lognormal(0, 0.5):sample(n), loguniform = rc.dist.loguniform(0.1, 9):sample(n),
    })
    assert.is_true(out.p:min() > 1e-5 and out.dice > 1e-5)
    t.close(out.quantile, rc.dist.normal():quantile { 1e-9, 0.3, 0.975 }, 1e-12)
    t.agrees(0.0002, rc.random.normal(2e6):abs():gt(3.719016485))
    t.close(rc.range(1, 50), rc.random.permutation(50):sort())
  end)

  it("repeat by key, and leave the outer stream alone", function()
    local function draw() return rc.random.normal(3) + math.random() end
    rc.random.seed "outer"
    local expected = draw()
    rc.random.seed "outer"
    t.close(rc.random.with({ "a", 1 }, draw), rc.random.with({ "a", 1.0 }, draw))
    assert.are_not.same(rc.random.with("a", draw):totable(), rc.random.with("b", draw):totable())
    t.close(expected, draw())
  end)

  it("visit keys in sorted order with pairs", function()
    local keys = {}
    for key in pairs { b = 1, a = 1, [10] = 1, [2.5] = 1, ab = 1 } do keys[#keys + 1] = key end
    assert.same({ 2.5, 10, "a", "ab", "b" }, keys)
  end)
end)

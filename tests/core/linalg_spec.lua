local rc = require "rc"
local t = require "support"

describe("the spectral radius", function()
  it("agrees with a dense solve to 1e-8 where the largest eigenvalues lie close", function()
    local matrices, radii = {}, {}
    for i = 1, 20 do
      matrices[i] = rc.weights.random { size = 500, density = 0.02 }
      radii[i] = rc.linalg.spectral_radius(matrices[i])
      matrices[i] = matrices[i]:dense()
    end
    t.close(t.numpy("out['r'] = abs(np.linalg.eigvals(w)).max(1)", { w = rc.stack(matrices) }).r, radii, 1e-8)
  end)

  it("is right for complex pairs, rings and nilpotent matrices", function()
    t.close(2, rc.linalg.spectral_radius { { 0, 2 }, { -2, 0 } }, 1e-14)
    local ring = rc.weights.ring { size = 5000, values = rc.dist.uniform(0.5, 1) }
    t.close(math.exp(select(3, ring:entries()):log():mean()), rc.linalg.spectral_radius(ring), 1e-10)
    t.close(0, rc.linalg.spectral_radius(rc.weights.delay_line { size = 5000 }))
    t.close(0.9, rc.linalg.spectral_radius(rc.weights.orthogonal { size = 400, radius = 0.9 }), 1e-10)
    t.raises(function() rc.weights.scale(rc.weights.delay_line { size = 9 }, 0.9) end, "spectral radius is 0")
  end)
end)

describe("decompositions", function()
  it("agree with NumPy", function()
    local x, square = rc.random.normal { 40, 6 } * rc.range(1, 6), rc.random.normal { 9, 9 }
    local out = t.numpy([[
      out.update(s=np.linalg.svd(x)[1], pearson=np.corrcoef(x.T), variance=np.linalg.eigvalsh(np.cov(x.T))[::-1])
      out["moduli"] = np.sort(abs(np.linalg.eigvals(square)))[::-1]
    ]], { x = x, square = square })
    local u, s, vt = rc.linalg.svd(x)
    t.close(out.s, s, 1e-12)
    t.close(x, (u * s):dot(vt), 1e-12)
    t.close(out.pearson, rc.linalg.pearson(x), 1e-13)
    t.close(out.moduli, rc.linalg.eigenvalues(square):norm(2), 1e-12)
    local pca = rc.linalg.pca(x)
    t.close(out.variance, pca.variance, 1e-11)
    t.close(x, pca.scores:dot(pca.components) + pca.mean, 1e-12)
  end)
end)

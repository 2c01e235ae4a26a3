-- Figure 2: eigenvalue spectra of random and modular reservoirs.
local rc = require "rc"
rc.options { quick = false }

local spectra, panels = {}, {}
for i, modules in ipairs { 1, 2, 4, 5, 10, 20 } do
  spectra[modules] = rc.linalg.eigenvalues(rc.papers.anon2025 { modules = modules }:settings().weights)
  panels[i] = rc.plot.scatter(spectra[modules], {
    title = modules == 1 and "random" or modules .. " modules", xlabel = "real part", ylabel = "imaginary part",
    xrange = { -1, 1 }, yrange = { -1, 1 }, square = true, point_size = 0.4,
  })
end
rc.save("fig2.npz", spectra)
rc.plot.panels(panels, { file = "fig2.png" })

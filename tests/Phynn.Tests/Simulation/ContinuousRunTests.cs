using Phynn.Simulation;

namespace Phynn.Tests.Simulation;

public sealed class ContinuousRunTests
{
    // dn/dt = (u − n²/n0²)·n0/tau from n = 0 is n0·√u·tanh(√u·t/tau). In float32, n² would overflow.
    [Theory]
    [InlineData("1e24", 1e24, 8)]
    [InlineData("1", 1, 0.25)]
    public void A_device_in_SI_units_or_stiff_for_its_step_follows_its_closed_form(string n0, double size, double tau)
    {
        var setup = Experiment.Parse(FormattableString.Invariant($"""
            [system]
            equations = "dn/dt = (u - n^2/n0^2)*n0/tau"
            input = "u"
            output = "n"
            [parameters]
            n0 = {n0}
            tau = "{tau} ns"
            [controls]
            u = {"{"} value = 1, min = 0, max = 2 {"}"}
            [time]
            step = "1 ns"
            input = "20 ns"
            substeps = 16
            """)).Setup;
        var samples = new float[40];

        new ContinuousRun(setup, 1e-9, seed: 0).Run([Enumerable.Repeat(1f, 40).ToArray()], samples);

        Near.Equal(Enumerable.Range(1, 40).Select(t => size * Math.Tanh(t / tau)), samples, 2e-3 * size);
    }
}

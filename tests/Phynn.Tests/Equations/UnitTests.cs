using CsCheck;
using Phynn.Equations;

namespace Phynn.Tests.Equations;

public class UnitTests
{
    private static readonly TestSystem Circuit = new("C*dV/dt = I - V/R")
    {
        Parameters = "C = 2 uF; R = 5 kohm",
        Controls = "I = 1 mA",
    };

    // Beside parameters that have the names of units.
    [Theory]
    [InlineData("15 mA", 0.015, "A")]
    [InlineData("1e-40 m^6/s", 1e-40, "m^6/s")]
    [InlineData("2e18 cm^-3", 2e24, "m^-3")]
    [InlineData("2×10^18 cm^-3", 2e24, "m^-3")]
    [InlineData("2·10¹⁸ cm⁻³", 2e24, "m^-3")]
    [InlineData("2e18/cm^3", 2e24, "m^-3")]
    [InlineData("2e18 1/cm^3", 2e24, "m^-3")]
    [InlineData("5000 um^2", 5e-9, "m^2")]
    [InlineData("700 J/kg/K", 700, "J/kg/K")]
    [InlineData("0.7 J/(g·K)", 700, "J/kg/K")]
    [InlineData("3 rad/(ms*Hz*kg)", 3000, "1/kg")]
    [InlineData("150 W/(m K)", 150, "W/m/K")]
    [InlineData("150 W m^-1 K^-1", 150, "W/m/K")]
    [InlineData("40 V/µm", 4e7, "V/m")]
    [InlineData("3 N/m", 3, "kg/s^2")]
    [InlineData("6 m/3e8 m/s", 2e-8, "s")]
    [InlineData("5 kΩ*2 pF", 1e-8, "s")]
    [InlineData("0.5 V^-1", 0.5, "1/V")]
    [InlineData("2 nV/Hz^(1/2)", 2e-9, "V*s^0.5")]
    [InlineData("sqrt(4 mW*1 ms)", 2e-3, "J^0.5")]
    [InlineData("2 meV", 3.204353268e-22, "J")]
    [InlineData("3 mT*1 cm^2", 3e-7, "Wb")]
    [InlineData("2 mS*1 mH/1 min", 2e-6 / 60, null)]
    [InlineData("2 ns*mW", 2e-12, "J")]
    [InlineData("10 ns/N", 2e-9, "s")]
    [InlineData("10 V / N", 2, "V")]
    [InlineData("2*V", 14, null)]
    public void A_value_is_converted_to_base_units(string text, double value, string? unit)
    {
        var quantity = Evaluate.Constant(text, "V = 7; N = 5; m = 2; K = 3; s = 4");

        Near.Equal(value, quantity.Value, 1e-12 * value);
        Assert.Equal(unit, UnitNames.Write(quantity.Powers));
    }

    [Fact]
    public void A_written_unit_reads_back_as_itself()
    {
        var (random, halves) = (new PCG(1, 2025), Gen.Frequency((1, Gen.Const(0)), (1, Gen.Int[-6, 6])).Array[6]);
        for (var i = 0; i < 300; i++)
        {
            var p = Array.ConvertAll(halves.Generate(random, null, out _), half => half / 2.0);
            var powers = new Powers(p[0], p[1], p[2], p[3], p[4], p[5]);

            var read = Evaluate.Constant($"3 {UnitNames.Write(powers)}");

            Assert.True(read.Powers!.Matches(powers), UnitNames.Write(powers));
            Near.Equal(3, read.Value, 1e-12);
        }
    }

    [Fact]
    public void Ohms_and_farads_make_time_seconds_and_fix_the_units_of_states_and_outputs()
    {
        var system = (Circuit with { Output = "V*I" }).Bind();

        Assert.True(system.HasUnits);
        Assert.Equal(("V", "A", "W"), (system.States[0].Unit, system.Controls[0].Unit, system.Outputs[0].Unit));
        Near.Equal(1e-3, system.Controls[0].Magnitude, 1e-15);
        Assert.Empty(system.Notices);
    }

    [Fact]
    public void Volts_may_stand_beside_a_time_with_no_unit() =>
        Assert.False(new TestSystem("x' = -x + V/V0") { Parameters = "V0 = 2 V", Controls = "V = 0" }.Bind().HasUnits);

    [Theory]
    [InlineData("C*dV/dt = I - g*V/R", "R = 5000; g = 0.5", "'R' has no unit, and the equations need ohm;")]
    [InlineData("C*dV/dt = I - (V - 0.7)/R", "", "1:18: the number 0.7 has no unit, and the equations need V;")]
    public void A_bare_number_beside_SI_units_takes_the_unit_that_it_needs(string equation, string bare, string notice)
    {
        var system = (Circuit.WithParameters(bare) with { Equations = equation }).Bind();

        Assert.Contains(notice, Assert.Single(system.Notices), StringComparison.Ordinal);
    }

    [Fact]
    public void A_bare_time_beside_SI_units_is_in_seconds()
    {
        var system = Circuit.WithParameters("tau = 1e-3") with { Equations = "C*dV/dt = I - V(t - tau)/R" };

        Near.Equal(1e-4, system.WithTime("step = tau/10").Setup().Grid.Step, 1e-18);
    }

    [Theory]
    [InlineData("I = 0 | min = -4 mA | max = 0.004", 4e-3)]
    [InlineData("I = 0.002 | max = 5 mA", 2e-3)]
    [InlineData("I = 0", 3e-6)]
    public void A_control_with_a_unit_has_the_size_of_its_value_its_range_or_its_like(string control, double size)
    {
        var system = Circuit.WithParameters("I0 = 3 uA") with { Equations = "C*V' = I + I0 - V/R", Controls = control };

        Near.Equal(size, system.Bind().Controls[0].Magnitude, 1e-15);
    }

    [Fact]
    public void Constants_beyond_single_precision_are_folded_in_double()
    {
        var system = new TestSystem("dN/dt = -C*big*N") { Parameters = "C = 1e-50 m^6/s; big = 1e51 m^-6" }.Bind();

        Near.Equal(-20, Evaluate.At(system.States[0].Change, _ => 2), 1e-12);
    }

    [Theory]
    [InlineData("C*dV/dt = I - V/R + V", "'+' joins something that is in A to 'V', which is in V.")]
    [InlineData("C*dV/dt = I - V/R + 1", "'+' joins something that is in A to '1'")]
    [InlineData("dV/dt = I - V/R", "must be multiplied by something that is in 1/F")]
    [InlineData("C*dV/dt = I - 2V/R", "1:16: an operator is missing before 'V'.")]
    [InlineData("C*dV/dt = I - V/R + 2/T", "1:23: unknown name 'T'.")]
    public void A_slip_among_SI_units_is_named(string equation, string message) =>
        Assert.Contains(message, Evaluate.Refusal(Circuit with { Equations = equation }), StringComparison.Ordinal);

    [Fact]
    public void In_an_equation_a_declared_name_ends_a_unit()
    {
        var system = new TestSystem("C*dV/dt = -2 mS*m*(V - 0.5 V)") { Parameters = "C = 1 mF; m = 3" }.Bind();

        Near.Equal(-6 * 1.5, Evaluate.At(system.States[0].Change, _ => 2), 1e-12);
    }
}

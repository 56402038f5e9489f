namespace Phynn.Tests.Runs;

public sealed class BifurcationTests
{
    private const string Logistic = """
        system.equations = "x[n+1] = r*x*(1 - x)"
        parameters.r = 2
        time.end = 1
        """;

    private readonly Heard heard = [];

    [Fact]
    public void The_logistic_map_doubles_its_period_at_3_and_3_449_and_3_544()
    {
        var diagram = Vary(Logistic, "r=2.905:3.555:66");

        foreach (var (r, orbit) in diagram.Values.Zip(diagram.Extrema))
        {
            Assert.Equal((r, r < 3 ? 1 : r < 1 + Math.Sqrt(6) ? 2 : r < 3.54409 ? 4 : 8), (r, orbit.Count));
            if (orbit.Count <= 2)
            {
                Near.Equal(r < 3 ? 1 - (1 / r) : (r + 1 + Math.Sqrt((r - 3) * (r + 1))) / (2 * r), orbit[^1], 1e-4);
            }
        }
    }

    [Fact]
    public void A_value_that_diverges_is_marked_and_leaves_the_others_alone()
    {
        using var table = new StringWriter { NewLine = "\n" };

        Vary(Logistic, "r=5:2:2").WriteCsv(table);

        Assert.Equal("r,output,kind\n5,nan,diverged\n2,0.5,steady\n", table.ToString());
        Assert.Equal(["at r = 5, the system diverges."], heard);
    }

    // The step is half a period, and the operating point does not exist past the threshold.
    [Fact]
    public void Past_a_Hopf_threshold_the_amplitude_is_the_root_of_the_excess_in_SI_units()
    {
        var diagram = Vary(
            """
            [system]
            equations = "z' = (gain - loss + i*w - k*|z|^2)*z + loss*u"
            input = "u"
            output = "real(z)"
            operating_point = true
            [parameters]
            I = "20 mA"
            gain = "loss*I/(10 mA)"
            loss = "1e9 s^-1"
            w = "2*pi*1 GHz"
            k = "1e27 m^-2/s"
            [controls]
            u = "0 m"
            [time]
            step = "0.5 ns"
            input = "10 ns"
            """,
            "I=5.5 mA:24.5 mA:20");

        Near.Equal(0.0065, diagram.Values[1], 1e-15);
        foreach (var (current, extrema) in diagram.Values.Zip(diagram.Extrema))
        {
            var amplitude = Math.Sqrt(Math.Max(0, (current / 0.01) - 1));
            Near.Equal(amplitude > 0 ? [-amplitude, amplitude] : [0.0], [.. extrema.Select(x => x / 1e-9)], 0.01);
        }
    }

    // x' = −x(t − τ) loses its stability at τ = π/2.
    [Fact]
    public void A_delay_may_be_varied()
    {
        var diagram = Vary(
            "system.equations = \"x' = -tanh(x(t - tau))\"\nparameters.tau = 1\ntime.step = 0.1", "tau=1.42:1.72:4");

        Assert.Equal([1, 1, 2, 2], diagram.Extrema.Select(extrema => extrema.Count));
    }

    // The slow state moves the output so little in each step that a short run would take it to be at rest.
    [Fact]
    public void A_slow_state_is_waited_for_and_a_control_may_be_varied()
    {
        var diagram = Vary(
            """
            system = { equations = "x' = -x + u + 0.01*y\ny' = (u^2 - y)/5000", input = "u", output = "x" }
            controls.u = 0
            time = { step = 1, input = 10 }
            """,
            "u=1:3:3");

        Near.Equal([1.01, 2.04, 3.09], [.. diagram.Extrema.Select(Assert.Single)], 1e-3);
    }

    [Theory]
    [InlineData("u", "-2", -1)]
    [InlineData("u", "2", 1)]
    [InlineData("x", "-2", -1)]
    public void The_input_chooses_among_steady_states(string port, string input, int sign)
    {
        var bistable = Experiment.Parse($$"""
            system = { equations = "x' = a*x - x^3 + u", input = "{{port}}" }
            parameters.a = 1
            controls.u = 0
            time = { step = 0.1, {{(port == "u" ? "input" : "end")}} = 2 }
            """);

        var diagram = bistable.Vary(new("a", "1", "4", 2) { InputText = input, Listener = heard });

        Near.Equal([sign, 2.0 * sign], [.. diagram.Extrema.Select(Assert.Single)], 1e-3);
    }

    [Theory]
    [InlineData("r=1:2", "expected KEY=FROM:TO:COUNT")]
    [InlineData("r=1:2:1", "from 2 to")]
    [InlineData("r=1:1:5", "two different values")]
    [InlineData("r=1:2 mA:5", "a unit on both")]
    [InlineData("rr=1:2:5", "Did you mean")]
    [InlineData("time.end=1:2:2", "is not the value of a parameter")]
    public void A_wrong_range_is_refused(string range, string cause) => Assert.Contains(
        cause, Assert.Throws<InputException>(() => Vary(Logistic, range)).Message, StringComparison.Ordinal);

    private BifurcationDiagram Vary(string toml, string range) =>
        Experiment.Parse(toml).Vary(BifurcationOptions.Parse(range) with { Threads = 1, Listener = heard });
}

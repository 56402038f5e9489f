namespace Phynn.Tests.Runs;

public class CheckTaskTests
{
    private readonly HeardNotices heard = new();

    private CheckOptions Options => new() { Data = SmallRun.Data, Threads = 1, Listener = heard };

    [Fact]
    public void A_smooth_loop_is_listed_and_passes_both_tests()
    {
        var result = Loop("tanh").With("model.equations", "dr/dt = -r + 2*u").Check(Options);

        Assert.Equal(["dr/dt = -r + tanh(r(t - 1) + u)"], result.Equations);
        Assert.Contains("input: the history of r", result.Names);
        Assert.Equal(["step: 0.1", "substeps: 1", "input: 10 steps, 1", "end: 30 steps, 3"], result.Times.Take(4));
        Assert.Equal(["dr/dt = -r + 2*u"], result.Belief);
        Assert.Equal(["∂(dr/dt)/∂u = 2"], result.Derivatives);
        Assert.True(result.MemoryBytes > 10 * 64 * sizeof(float));
        Assert.InRange(result.StepError!.Value, 1e-9, 0.1);
        Assert.Equal(["mask of r", "u"], result.Gradients.Select(check => check.Name));
        Assert.All(result.Gradients, check => Near.Equal(0, check.RelativeError, 1e-4));
        Assert.Empty(heard.Notices);
    }

    [Fact]
    public void The_length_of_a_gradient_follows_the_gain_of_a_linear_system()
    {
        double Length(int gain) => Loop($"{gain}*u + 0*").Check(Options).Gradients[1].Length;

        Near.Equal(3, Length(3) / Length(1), 1e-5);
    }

    [Fact]
    public void A_gradient_of_zero_gets_a_notice_and_no_mark()
    {
        var control = Loop("sign").Check(Options).Gradients[1];

        Assert.Equal(("u", 0, double.NaN), (control.Name, control.Length, control.RelativeError));
        Assert.Contains("'u' is zero", Assert.Single(heard.Notices), StringComparison.Ordinal);
    }

    [Fact]
    public void The_equations_are_printed_even_if_the_system_blows_up()
    {
        var sections = new List<string>();

        Assert.Throws<DivergedException>(() => Loop("9 + 9*r^2 + sin").Check(Options with { Print = sections.Add }));

        Assert.StartsWith("Equations\n  dr/dt = ", sections[0], StringComparison.Ordinal);
    }

    [Fact]
    public void No_threads_are_refused() =>
        Assert.Throws<InputException>(() => Loop("tanh").Check(Options with { Threads = 0 }));

    private static Experiment Loop(string function) => Experiment.Parse($"""
        [system]
        equations = "dr/dt = -r + {function}(r(t - 1) + u)"
        [controls]
        u = 0
        [time]
        step = 0.1
        end = 3
        """);
}

using Phynn.Kernels;
using Phynn.Numerics;
using Phynn.Rules;
using Phynn.Simulation;
using Phynn.Training;

namespace Phynn.Tests.Training;

/// <summary>DFA finds the gradient for a control that is only added from the batch's summed error.</summary>
public class AddedControlTests
{
    // It is 1 in float32, but makes the control's derivative depend on the example.
    private const string Bent = "(u*cos(1e-12*r))";

    public static TheoryData<string, string, string, string> Systems => new()
    {
        { "dr/dt = -r + cos(v*r(t - 1)) + 3*CONTROL", "", "u = 0; v = 1", "" },
        { "dr/dt = -r - h + sin(r(t - 1)) - CONTROL/2\ndh/dt = r + 2*CONTROL", "", "u = 0", "hold = 0.2" },
        { "dr/dt = -r + tanh(roll(r(t - 1), 1)) + CONTROL", "r = 0 | shape = 3", "u = 0 | shape = 3", "" },
        { "dr/dt = -r + tanh(roll(r(t - 1), 1)) + CONTROL", "r = 0 | shape = 3", "u = 0", "" },
    };

    [Theory]
    [MemberData(nameof(Systems))]
    public void The_summed_error_gives_the_gradients_of_the_examples_added_up(
        string equations, string states, string controls, string time)
    {
        TrainingJob Job(string control) => Jobs.Classes(
            new TestSystem(equations.Replace("CONTROL", control))
            {
                Input = "r",
                Output = "r",
                States = states,
                Controls = controls,
                Time = $"step = 0.1; input = 1; end = 3; readout = 1; {time}",
            }.Setup(),
            Method.Dfa,
            count: 37).FromRandomWeights();
        var (summed, apart) = (Job("u"), Job(Bent));

        Assert.Equal(["u"], Split(summed).Gradients.Select(channel => channel.Name));
        Assert.Empty(Split(apart).Gradients);
        var found = summed.Gradients();
        Assert.All(apart.Gradients(), expected =>
        {
            Assert.Contains(expected.Value, value => Math.Abs(value) > 1e-4);
            Near.Equal(expected.Value, found[expected.Key], 1e-5 * expected.Value.Max(Math.Abs), expected.Key);
        });
    }

    [Fact]
    public void With_a_fixed_mask_no_work_is_left_for_single_examples()
    {
        var job = Jobs.Classes(Experiment.Load("additive").Setup, Method.Dfa);

        Assert.All(Split(job, mask: false).Rest, loop => Assert.True(loop.IsEmpty));
    }

    [Fact]
    public void Measuring_the_alignment_leaves_the_training_as_it_was()
    {
        var job = Jobs.Classes(Experiment.Load("additive").Setup, Method.Dfa);

        var (measured, plain) = (job.Train(threads: 2), job.With(given => given with { Alignment = false }).Train());

        Assert.NotNull(measured.History[^1].Alignment);
        Assert.Equal(plain.Weights().Flat(), measured.Weights().Flat());
    }

    private static AddedControls Split(TrainingJob job, bool mask = true)
    {
        using var workers = new Workers(1);
        var channels = Channels.Of(job.Architecture.Setup);
        var trained = new Trained(channels, new Workspace(1, workers), mask, channels.System.Controls);
        return new AddedControls(new DfaPass(channels, trained).Loops(), _ => true);
    }
}

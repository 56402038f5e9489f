using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Rules;
using Phynn.Simulation;
using Phynn.Tests.Simulation;
using Phynn.Training;

namespace Phynn.Tests.Training;

public class SharedWorkTests
{
    // Several blocks, so that a value kept for one of them could reach another.
    private const int Count = 53;

    private static readonly TestSystem Noisy = new("dr/dt = -r + sin(u + r + r(t - 1)) + 0.3*xi")
    {
        Input = "u",
        Output = "r",
        Controls = "u = 0.1",
        Time = "step = 0.1; input = 1; end = 2; readout = 1",
    };

    [Theory]
    [MemberData(nameof(Specimens.Names), MemberType = typeof(Specimens))]
    public void What_the_simulator_keeps_changes_no_gradient(string system)
    {
        AssertSameGradients(Jobs.Classes(Specimens.Setup(system), Method.Adjoint, Count));
        AssertSameGradients(Jobs.Classes(Specimens.Setup(system), Method.Dfa, Count));
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(3, 0)]
    [InlineData(1, 0.2)]
    public void A_rule_learns_nothing_of_noise_that_a_bench_would_hide(int substeps, double detectorNoise)
    {
        var setup = (Noisy with { Substeps = substeps }).Setup();
        setup = setup with { Detector = setup.Detector with { Noise = detectorNoise } };

        AssertSameGradients(Jobs.Classes(setup, Method.Adjoint, Count));
    }

    [Theory]
    [InlineData("loop")]
    [InlineData("long holds in 5")]
    [InlineData("layers")]
    public void The_adjoint_is_left_with_no_function_and_no_forward_product_to_compute(string system)
    {
        var channels = Channels.Of(Specimens.Setup(system));
        using var workers = new Workers(1);
        var workspace = new Workspace(Count, workers);
        var pass = new AdjointPass(channels, new Trained(channels, workspace, mask: true, [])).Loops();
        var states = channels.System.States.Select(state => state.Name);
        static bool HasWork(IEnumerable<Loop> loops) => Node.InOrder(loops.SelectMany(loop => loop.Roots))
            .Exists(node => node.Op is Op.Sin or Op.Cos or Op.Tanh or Op.Product);

        var remainder = new Simulator(channels, workspace, states, follower: pass).Remainder(pass);

        Assert.True(HasWork(pass));
        Assert.False(HasWork(remainder!));
    }

    private static void AssertSameGradients(TrainingJob job)
    {
        job = job.FromRandomWeights().With(settings => settings with { Batch = Count, Alignment = false });
        var (alone, shared) = (Moments(job, sharesWork: false), Moments(job, sharesWork: true));

        Assert.Contains("m_mask", alone.Keys);
        foreach (var (name, expected) in alone)
        {
            Near.Equal(expected.Select(m => (double)m), shared[name], 1e-4 * expected.Max(Math.Abs), name);
        }
    }

    private static Dictionary<string, float[]> Moments(TrainingJob job, bool sharesWork)
    {
        using var workers = new Workers(2);
        job = job.Resolved(workers);
        var network = job.NewNetwork(workers);
        var step = new TrainingStep(job, network, sharesWork);
        network.Load(job.StartWeights());
        step.Learn(new Batch(job.Train) { Indices = Enumerable.Range(0, Count).ToArray() });
        return step.Optimizer.Save().Where(array => array.Key is ['m', '_', ..]).ToDictionary();
    }
}

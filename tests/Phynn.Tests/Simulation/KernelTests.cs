using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Numerics;
using Phynn.Rules;
using Phynn.Simulation;

namespace Phynn.Tests.Simulation;

public class KernelTests
{
    private const int Examples = 19;

    [Theory]
    [MemberData(nameof(Specimens.AtEveryWidth), MemberType = typeof(Specimens))]
    public void Compiled_passes_match_the_float64_interpreter(string system, int bits)
    {
        var channels = Channels.Of(Specimens.Setup(system));
        using var workers = new Workers(1, (VectorWidth)bits);
        var workspace = new Workspace(Examples, workers);
        new Waveforms(channels, workspace).Set(null, null, 0);
        var variables = channels.System.Variables.Where(variable => !channels.Setup.Replaces(variable.Name)).ToList();
        var trained = new Trained(channels, workspace, mask: true, variables);
        List<Channel> given =
        [
            .. channels.System.Inputs.Select(channels.Drive),
            .. channels.System.Outputs.Select(channels.SampleGradient),
            .. channels.System.States.Select(channels.Feedback),
            .. channels.System.Outputs.Where(output => output.State is null).Select(channels.Feedback),
        ];
        string[] states = [.. channels.System.States.Select(state => state.Name)];
        var forward = Simulator.Pass(channels, states);

        foreach (var rule in new GradientPass[] { new AdjointPass(channels, trained), new DfaPass(channels, trained) })
        {
            var loops = rule.Loops();
            var rebuild = Rebuilding.Of(channels, loops.SelectMany(loop => loop.Read), states);
            List<Loop> pass = [.. forward, .. rebuild, .. loops];

            // The kernels share work between the passes, and the interpreter takes them as they are.
            var (before, shared) = rebuild.Count > 0
                ? (forward, new SharedWork(rebuild, loops))
                : ([], new SharedWork(forward, loops));
            var kernel = new Kernel([.. before, .. shared.Forward, .. shared.Follower], workspace, trained.Gradients);
            foreach (var block in Enumerable.Range(0, Examples).Chunk(LaneArray.Lanes))
            {
                var references = block.Select(
                    example => Prepare(workspace, given, variables.Select(channels.Value), example)).ToList();
                kernel.Run(block[0] / LaneArray.Lanes, 0);
                references.ForEach(reference => reference.Run(pass));
                foreach (var channel in channels.System.Outputs.Select(channels.Trace).Concat(trained.Gradients))
                {
                    Compare(workspace, channel, block, references);
                }

                given.ForEach(channel => workspace[channel].Array.Span.Clear());
            }
        }
    }

    [Theory]
    [MemberData(nameof(Specimens.AtEveryWidth), MemberType = typeof(Specimens))]
    public void The_adjoint_matches_finite_differences(string system, int bits)
    {
        var checks = GradientCheck.Of(Specimens.Setup(system), seed: 1, driveSpread: 0.3, (VectorWidth)bits);

        Assert.True(checks.Count >= 2);
        Assert.All(checks, check => Assert.True(check.Length > 0, $"{check.Name} has no gradient"));
        Assert.All(checks, check => Near.Equal(0, check.RelativeError, 1e-4, check.Name));
    }

    [Theory]
    [InlineData("sin(r)", -1e4, 1e4, 3e-7, 0)]
    [InlineData("sin(r)", -1e-3, 1e-3, 0, 2e-7)]
    [InlineData("cos(r)", -1e4, 1e4, 4e-7, 0)]
    [InlineData("cos(r)^2", -50, 50, 3e-7, 0)]
    [InlineData("tan(r)", -1.4, 1.4, 0, 2e-6)]
    [InlineData("atan(r)", -5, 5, 0, 4e-7)]
    [InlineData("atan(r)", -1e9, 1e9, 0, 4e-7)]
    [InlineData("exp(r)", -80, 80, 0, 3e-7)]
    [InlineData("log(r)", 1e-9, 1e3, 2e-7, 3e-7)]
    [InlineData("log(r)", 0.6, 1.5, 0, 3e-7)]
    [InlineData("sqrt(r)", 0, 1e6, 0, 2e-7)]
    [InlineData("tanh(r)", -1, 1, 0, 6e-7)]
    [InlineData("tanh(r)", -200, 200, 0, 6e-7)]
    [InlineData("asinh(r)", -1e-6, 1e-6, 0, 2e-7)]
    [InlineData("asinh(r)", -2, 2, 0, 2e-6)]
    [InlineData("atanh(r)", -1e-6, 1e-6, 0, 2e-7)]
    [InlineData("atanh(r)", -0.9, 0.9, 0, 2e-6)]
    [InlineData("sinh(r)", -2, 2, 0, 5e-7)]
    [InlineData("cosh(r)", -50, 50, 0, 4e-7)]
    [InlineData("sigmoid(r)", -80, 200, 0, 4e-7)]
    [InlineData("softplus(r)", -80, 200, 0, 5e-7)]
    [InlineData("softplus(r)", -2, 2, 0, 5e-7)]
    [InlineData("abs(r) + min(r, 1) + max(r, r^2)", -3, 3, 2e-6, 0)]
    [InlineData("r^7 + r^-2", 0.1, 3, 0, 1e-6)]
    [InlineData("r^101", -1.5, -0.9, 0, 1e-5)]
    [InlineData("r^9.65 + r^1.5", 0, 3, 0, 3e-6)]
    [InlineData("r^r", 0, 3, 0, 1e-6)]
    public void Functions_are_accurate_and_pass_NaN_on(
        string function, double low, double high, double absolute, double relative)
    {
        var system = new TestSystem($"r[n+1] = {function}").Bind();
        var (x, y) =
            (new Channel(Kind.Drive, "x", Shape.Scalar, 0, 401), new Channel(Kind.Trace, "y", Shape.Scalar, 0, 401));
        var value = system.Graph.Rewrite(
            [system.States[0].Change], n => n.Op == Op.Leaf ? n.Graph.Leaf(new Access(x), n.Shape) : null);
        Loop[] pass = [new Loop(0, x.Steps, [new Store(new Access(y), value[0])])];
        float[] arguments =
            [.. Enumerable.Range(0, 400).Select(i => (float)(low + ((high - low) * i / 399))), float.NaN];
        var reference = new Interpreter();
        Array.Copy(arguments, reference[x], arguments.Length);
        reference.Run(pass);

        foreach (var width in Enum.GetValues<VectorWidth>())
        {
            using var workers = new Workers(1, width);
            var workspace = new Workspace(1, workers);
            workspace.Write(x, 0, 0, arguments);
            new Kernel(pass, workspace).Run(0, 0);
            var results = new float[arguments.Length];
            workspace.Read(y, 0, 0, results);

            Assert.True(float.IsNaN(results[^1]));
            foreach (var (exact, result, at) in reference[y].Zip(results, arguments).SkipLast(1))
            {
                Near.Equal(exact, result, absolute + (relative * Math.Abs(exact)), $"{function} at {at}");
            }
        }
    }

    [Fact]
    public void Huge_angles_keep_sines_and_cosines_bounded()
    {
        var setup = new TestSystem("r[n+1] = abs(sin(r))\ns[n+1] = abs(cos(r))")
        {
            Input = "r",
            Output = "r; s",
            Time = "end = 1",
        }.Setup();
        foreach (var angle in new[] { 1e9f, -3.3e15f, 7e30f })
        {
            var response = Response.Of(setup, [angle]);

            Assert.InRange(response.State("r", 1)[0], 0, 1.000001);
            Assert.InRange(response.State("s", 1)[0], 0, 1.000001);
        }
    }

    private static Interpreter Prepare(
        Workspace workspace, List<Channel> given, IEnumerable<Channel> values, int example)
    {
        var reference = new Interpreter();
        foreach (var channel in given)
        {
            var random = RandomStream.For(example, $"{channel.Kind} {channel.Name}");
            float[] numbers =
                [.. Enumerable.Range(0, (int)channel.Length).Select(i => (float)(0.3 * random.Normal(i)))];
            workspace.Write(channel, example, channel.First, numbers);
            Array.Copy(numbers, reference[channel], numbers.Length);
        }

        foreach (var channel in values)
        {
            Array.Copy(workspace[channel].Span().ToArray(), reference[channel], channel.Length);
        }

        return reference;
    }

    private static void Compare(Workspace workspace, Channel channel, int[] block, List<Interpreter> references)
    {
        var actual = new List<float>();
        var expected = new List<double>();
        if (channel.HasLanes)
        {
            foreach (var (example, reference) in block.Zip(references))
            {
                var values = new float[channel.Length];
                workspace.Read(channel, example, channel.First, values);
                actual.AddRange(values);
                expected.AddRange(reference[channel]);
            }
        }
        else
        {
            actual.AddRange(workspace[channel].Span(block[0] / LaneArray.Lanes));
            expected.AddRange(actual.Select((_, i) => references.Sum(reference => reference[channel][i])));
        }

        Assert.Contains(expected, value => value != 0);
        Near.Equal(expected, actual, 2e-5 * expected.Max(Math.Abs), $"{channel.Kind} of {channel.Name}");
    }
}

using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Rules;
using Phynn.Simulation;
using Phynn.Tests.Simulation;
using Phynn.Training;

namespace Phynn.Tests.Training;

public class RuleTests
{
    private const int Count = 19;

    [Fact]
    public void The_adjoint_matches_finite_differences_of_the_loss_for_mask_controls_and_readout()
    {
        var job = Jobs.Classes(Jobs.Loop.Setup(), Method.Adjoint, Count).FromRandomWeights();
        var weights = InFloat64(job.Start!);

        foreach (var (name, gradient) in GradientsOf(job, "bias", "mask", "readout", "u1", "u2"))
        {
            foreach (var i in new[] { 0, gradient.Length / 2, gradient.Length - 1 })
            {
                var start = weights[name][i];
                double LossAt(double value)
                {
                    weights[name][i] = value;
                    return LossOf(job, weights);
                }

                var slope = (LossAt(start + 1e-6) - LossAt(start - 1e-6)) / 2e-6;
                weights[name][i] = start;
                Near.Equal(slope, gradient[i], 2e-4 * gradient.Max(Math.Abs), $"{name} {i}");
            }
        }
    }

    [Theory]
    [InlineData(3)]
    [InlineData(9)]
    public void DFA_matches_its_formula_with_the_beta_that_the_learner_believes(double believed)
    {
        const int delay = 23;
        var setup = Jobs.Loop.WithParameters("beta = 3 | train").Setup();
        var model = Jobs.Loop.WithParameters(FormattableString.Invariant($"beta = {believed}"));
        var job = Jobs.Classes(believed == 3 ? setup : Jobs.Loop.Setup(), Method.Dfa, Count).FromRandomWeights();
        var device = job.Architecture.Setup.System;
        job = job with { Belief = believed == 3 ? null : SystemBinder.BindBelief(model.Text, device, 0) };
        var (u1, u2, feedback) = (job.Start!.Controls["u1"], job.Start.Controls["u2"], FeedbackOf(job));
        var expected = InFloat64(job.Start).ToDictionary(pair => pair.Key, pair => new double[pair.Value.Length]);

        for (var example = 0; example < Count; example++)
        {
            var x = job.Train.Floats(example).ToArray();
            var r = Response.Of(setup, job.Start.Drive(job.Architecture, x), job.Start.Controls).State("r", -delay);
            var error = ErrorOf(job, example, [.. r[^delay..].Select(value => (double)value)]);
            for (var k = 0; k < 3 * delay; k++)
            {
                // p·dt/τL, and ∂f/∂δ for f = β cos²δ.
                var p = error.Select((e, l) => e * feedback[((k + 1) * 3) + l]).Sum() * setup.Grid.Step / 80e-6;
                var delayed = k < delay ? r[k] : (r[k] + r[k + 1]) / 2.0;
                var phase = (u1[k] * delayed) + u2[k];
                var slope = -believed * Math.Sin(2 * phase);
                expected["u1"][k] += p * slope * delayed;
                expected["u2"][k] += p * slope;
                expected.GetValueOrDefault("beta")?[0] += p * Math.Pow(Math.Cos(phase), 2);
                for (var j = 0; k < delay && j < x.Length; j++)
                {
                    expected["mask"][(k * x.Length) + j] += p * slope * u1[k] * x[j];
                }
            }
        }

        var gradients = job.Gradients();
        foreach (var name in expected.Keys.Except(["readout", "bias"]))
        {
            var unit = name == "beta" ? job.Architecture.Setup.System.Parameters[0].Magnitude : 1;
            Near.Equal(
                expected[name], gradients[name].Select(g => g / unit), 2e-4 * expected[name].Max(Math.Abs), name);
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_multilayer_map_gives_textbook_backpropagation_and_textbook_DFA(bool backpropagation)
    {
        const int size = 5;
        var job = Jobs.Classes(Specimens.Setup("layers"), backpropagation ? Method.Adjoint : Method.Dfa, Count)
            .FromRandomWeights();
        var (weights, feedback) = (InFloat64(job.Start!), FeedbackOf(job).Select(value => (double)value).ToArray());
        var expected = weights.ToDictionary(pair => pair.Key, pair => new double[pair.Value.Length]);

        for (var example = 0; example < Count; example++)
        {
            double[] x = [.. job.Train.Floats(example).ToArray().Select(value => (double)value)];
            List<double[]> layers = [Times(weights["mask"], x)];
            double[] Matrix(int n) => weights["W"][(n * size * size)..((n + 1) * size * size)];
            for (var n = 0; n < 3; n++)
            {
                layers.Add(
                    [.. Times(Matrix(n), layers[n]).Select((a, i) => Math.Tanh(a + weights["b"][(n * size) + i]))]);
            }

            var error = ErrorOf(job, example, layers[3]);
            double[] Direct(int n) => Times(feedback[(n * size * 3)..((n + 1) * size * 3)], error);
            var back = TransposeTimes(weights["readout"], error);
            for (var n = 2; n >= 0; n--)
            {
                double[] delta =
                    [.. (backpropagation ? back : Direct(n + 1)).Zip(layers[n + 1], (p, h) => p * (1 - (h * h)))];
                AddOuter(expected["W"].AsSpan(n * size * size), delta, layers[n]);
                AddOuter(expected["b"].AsSpan(n * size), delta, [1]);
                back = TransposeTimes(Matrix(n), delta);
            }

            AddOuter(expected["mask"], backpropagation ? back : Direct(0), x);
            AddOuter(expected["readout"], error, layers[3]);
            AddOuter(expected["bias"], error, [1]);
        }

        Assert.All(
            GradientsOf(job, "W", "b", "bias", "mask", "readout"),
            found => Near.Equal(expected[found.Key], found.Value, 1e-6, found.Key));
    }

    [Fact]
    public void With_the_readout_as_feedback_the_last_layer_gets_its_true_gradient()
    {
        var job = Jobs.Classes(Specimens.Setup("layers"), Method.Dfa, Count).FromRandomWeights();

        var dfa = job.With(settings => settings with { Feedback = new() { Readout = true } }).Gradients()["b"];
        var truth = job.With(settings => settings with { Method = Method.Adjoint }).Gradients()["b"];

        Near.Equal(truth[10..], dfa[10..], 1e-7);
        Near.Equal(job.Gradients()["b"][..10], dfa[..10], 1e-7);
    }

    [Fact]
    public void The_alignment_is_the_cosine_between_the_two_rules()
    {
        var job = Jobs.Classes(Jobs.Loop.Setup(), Method.Dfa, Count).FromRandomWeights();
        double[] Controls(Method method) => [.. job.With(s => s with { Method = method }).Gradients()
            .Where(pair => pair.Key.StartsWith('u')).SelectMany(pair => pair.Value)];
        static double Dot(double[] a, double[] b) => a.Zip(b, (x, y) => x * y).Sum();
        var (dfa, truth) = (Controls(Method.Dfa), Controls(Method.Adjoint));

        var still =
            job.With(s => s with { Epochs = 4, Batch = Count, MaskRate = 0, ControlRate = 0, ReadoutRate = 0 }).Train();

        Near.Equal(
            Dot(dfa, truth) / Math.Sqrt(Dot(dfa, dfa) * Dot(truth, truth)), still.History[^1].Alignment!.Value, 1e-4);
    }

    [Fact]
    public void Label_smoothing_moves_each_target_toward_the_uniform_one()
    {
        var job =
            Jobs.Classes(Jobs.Loop.Setup(), Method.Elm, Count).With(settings => settings with { LabelSmoothing = 0.3 });

        // A readout of zeros gives every class a third.
        var expected = Enumerable.Range(0, 3)
            .Select(l => job.Train.Labels!.Average(label => (1.0 / 3) - (label == l ? 0.8 : 0.1)));

        Near.Equal(expected, job.Gradients()["bias"], 1e-6);
    }

    // A value that dropped out of training would otherwise pass unseen.
    private static Dictionary<string, double[]> GradientsOf(TrainingJob job, params string[] names)
    {
        var gradients = job.Gradients();
        Assert.Equal(names, gradients.Keys.Order(StringComparer.Ordinal));
        Assert.All(gradients.Values, gradient => Assert.Contains(gradient, value => Math.Abs(value) > 1e-6));
        return gradients;
    }

    private static float[] FeedbackOf(
        TrainingJob job) => new FeedbackSignal(job.Settings.Feedback, job.Architecture.Setup, job.Settings.Seed)
        .Over(Channels.Of(job.Architecture.Setup).Feedback(job.Architecture.Setup.System.States[0]), 3, Simd.Widest);

    private static Dictionary<string, double[]> InFloat64(
        Weights weights) => weights.Controls.Concat(weights.Parameters)
        .Concat([new("mask", weights.Mask), new("readout", weights.Readout)])
        .Append(new("bias", (float[])weights.NarrowestBias))
        .ToDictionary(pair => pair.Key, pair => pair.Value.Select(value => (double)value).ToArray());

    private static double[] Times(double[] matrix, double[] x) =>
        [.. matrix.Chunk(x.Length).Select(row => row.Zip(x, (a, b) => a * b).Sum())];

    private static double[] TransposeTimes(double[] matrix, double[] x) =>
        [.. Enumerable.Range(0, matrix.Length / x.Length)
            .Select(j => x.Select((v, i) => v * matrix[(i * matrix.Length / x.Length) + j]).Sum())];

    private static void AddOuter(Span<double> sum, double[] left, double[] right)
    {
        for (var i = 0; i < left.Length * right.Length; i++)
        {
            sum[i] += left[i / right.Length] * right[i % right.Length];
        }
    }

    private static double[] Probabilities(Dictionary<string, double[]> weights, double[] samples)
    {
        double[] odds = [.. Times(weights["readout"], samples).Zip(weights["bias"], (z, bias) => Math.Exp(z + bias))];
        return [.. odds.Select(value => value / odds.Sum())];
    }

    private static double[] ErrorOf(TrainingJob job, int example, double[] samples) =>
        [.. Probabilities(InFloat64(job.Start!), samples)
            .Select((y, l) => (y - (l == job.Train.Labels![example] ? 1 : 0)) / Count)];

    // The mean cross-entropy, with no compiled kernel and nothing in float32.
    private static double LossOf(TrainingJob job, Dictionary<string, double[]> weights)
    {
        var (channels, interpreter) = (Channels.Of(job.Architecture.Setup), new Interpreter());
        var (system, pass) = (channels.System, Simulator.Pass(channels, []));
        foreach (var control in system.Controls)
        {
            weights[control.Name].CopyTo(interpreter[channels.Value(control)], 0);
        }

        return Enumerable.Range(0, Count).Average(example =>
        {
            Times(weights["mask"], [.. job.Train.Floats(example).ToArray().Select(value => (double)value)])
                .CopyTo(interpreter[channels.Drive(system.Inputs[0])], 0);
            interpreter.Run(pass);
            var samples = interpreter[channels.Trace(system.Outputs[0])][^channels.Grid.ReadoutSteps..];
            return -Math.Log(Probabilities(weights, samples)[job.Train.Labels![example]]);
        });
    }
}

using Phynn.Equations;
using Phynn.Rules;

namespace Phynn.Tests.Training;

/// <summary>Training through a device or a rule that the user supplies.</summary>
public class DeviceTests
{
    private static readonly TestSystem Pair = new("r[n+1] = 0.5*r[n] + sin(u + s[n])\ns[n+1] = 0.3*s[n] + 0.4*r[n]^2")
    {
        Input = "u",
        Output = "r",
        Controls = "u = 0.2 | idle = 0.1",
        Time = "settle = 2; input = 4; end = 5; readout = 3",
    };

    [Theory]
    [InlineData("Dfa")]
    [InlineData("Adjoint")]
    public void A_state_that_the_device_hides_is_rebuilt_from_the_one_that_it_records(string method)
    {
        var job = Jobs.Classes(Pair.Setup(), Enum.Parse<Method>(method), 19).FromRandomWeights();

        var (simulated, measured) = (job.Gradients(), (job with { Device = new PairDevice() }).Gradients());

        Assert.All(simulated, expected => Near.Equal(expected.Value, measured[expected.Key], 1e-6, expected.Key));
    }

    [Fact]
    public void A_state_that_cannot_be_rebuilt_is_refused_by_name()
    {
        var job = Jobs.Classes(Pair.Setup(), Method.Dfa) with { Device = new PairDevice(readoutOnly: true) };

        Assert.Contains(
            "state 's'", Assert.Throws<InputException>(() => job.Train()).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Additive_control_with_a_fixed_mask_needs_no_trace_and_no_model_of_the_dynamics()
    {
        var setup = Pair.Setup();
        var job = Jobs.Classes(setup, Method.Dfa, 19).FromRandomWeights()
            .With(settings => settings with { TrainMask = false }) with
        {
            Belief = SystemBinder.BindBelief((Pair with { Equations = "r[n+1] = u" }).Text, setup.System, 0),
        };

        var blind = (job with { Device = new PairDevice(readoutOnly: true) }).Gradients();

        Assert.All(blind["u"], gradient => Assert.NotEqual(0, gradient));
        Near.Equal(job.Gradients()["u"], blind["u"], 1e-6);
    }

    [Fact]
    public void A_record_with_NaN_is_never_learned_from()
    {
        var job = Jobs.Classes(Pair.Setup(), Method.Dfa) with { Device = new PairDevice(offset: float.NaN) };

        Assert.Contains(
            "record of 'r'", Assert.Throws<RunException>(() => job.Train()).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_device_that_leaves_an_example_out_stops_the_run()
    {
        var job = Jobs.Classes(Pair.Setup(), Method.Dfa) with { Device = new PairDevice(skipped: 36) };

        Assert.Contains("every example", Assert.Throws<RunException>(() => job.Train()).Message);
    }

    [Fact]
    public void A_waveform_with_NaN_never_reaches_the_device()
    {
        var device = new PairDevice();
        var job = Jobs.Classes(Pair.Setup(), Method.Dfa).FromRandomWeights() with { Device = device };
        job.Start!.Controls["u"][3] = float.NaN;

        Assert.Contains("'u'", Assert.Throws<DivergedException>(() => job.Train()).Message, StringComparison.Ordinal);
        Assert.Equal(0, device.Batches);
    }

    [Fact]
    public void A_users_own_rule_is_descended_like_the_built_in_one()
    {
        var setup = new TestSystem("r[n+1] = r[n] + u")
        {
            Controls = "u = 0",
            Time = "end = 4; readout = final; hold = 2",
        }.Setup();
        var job = Jobs.Classes(setup, Method.Adjoint, 19).FromRandomWeights();

        var own = (job with { Rule = new SumRule(job.Start!.Readout) }).Gradients();

        Assert.All(job.Gradients(), expected => Near.Equal(expected.Value, own[expected.Key], 1e-6, expected.Key));
    }

    private sealed class PairDevice(bool readoutOnly = false, float offset = 0, int skipped = -1) : IDevice
    {
        public int Batches { get; private set; }

        public Recording Recording => new(["r"], readoutOnly);

        public void Run(Waveforms waveforms, Traces traces, CancellationToken cancellation)
        {
            Batches++;
            var values = new float[waveforms.Grid.TotalSteps];
            for (var example = 0; example < waveforms.Examples && example != skipped; example++)
            {
                waveforms.ReadPlayed("u", example, values);
                var (r, s) = (0.0, 0.0);
                foreach (ref var value in values.AsSpan())
                {
                    (r, s) = ((0.5 * r) + Math.Sin(value + s), (0.3 * s) + (0.4 * r * r));
                    value = (float)r + offset;
                }

                traces.Write("r", example, values.AsSpan(values.Length - traces.Length("r")));
            }
        }
    }

    // The final state is the input plus the sum of u, so each has the gradient wᵀe.
    private sealed class SumRule(float[] readout) : ILearningRule
    {
        public IReadOnlyList<string> Signals => [];

        public void Update(Waveforms waveforms, Traces traces, ReadOnlySpan<float> errors, Gradients gradients)
        {
            foreach (var (example, error) in errors.ToArray().Chunk(readout.Length).Index())
            {
                var p = error.Zip(readout, (e, w) => e * w).Sum();
                gradients.AddInput("r", example, [p]);
                gradients.AddControl("u", [p, p, p, p]);
            }
        }
    }
}

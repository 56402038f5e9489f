namespace Phynn.Lab.Tests;

/// <summary>On the emulator as it ships, with its noise, jitter and drift.</summary>
public sealed class BenchTrainingTests
{
    [Fact]
    public void Dfa_and_the_adjoint_each_learn_more_than_the_readout_alone()
    {
        using var lab = new Rehearsal(new EmulatorOptions()).With("epochs", "4");
        EpochResult Last(string method) => lab.With("method", method).Train().History[^1];

        var (elm, dfa, adjoint) = (Last("elm"), Last("dfa"), Last("adjoint"));

        Assert.InRange(elm.TestScore, 0.3, 1);
        Assert.All([dfa, adjoint], rule =>
        {
            Assert.InRange(rule.TestScore, 0.7, 1);
            Assert.InRange(rule.Loss, 0, 0.7 * elm.Loss);
        });
    }

    [Fact]
    public void A_simulated_model_works_on_the_bench_and_trains_further_there()
    {
        using var lab = new Rehearsal(new EmulatorOptions()).With("time.step", "tau_D/392");
        var simulated = lab.Experiment.With("device.kind", "simulator").Train(
            Rehearsal.Digits,
            new TrainingOptions { Threads = 1 });

        using (var device = LabDevice.OpenFor(lab.Experiment.With("time.step", "tau_D/100"), simulated.Model))
        {
            var measured =
                simulated.Model.Evaluate(Rehearsal.Digits, new EvaluationOptions { Device = device, Threads = 1 });
            Assert.InRange(measured, Math.Max(0.6, simulated.TestScore - 0.15), 1);
        }

        var further = lab.With("epochs", "1").Train(simulated.Model);
        Assert.InRange(further.History[0].Loss, 0, 0.6 * lab.Train().History[0].Loss);
    }

    [Fact]
    public void A_device_refuses_steps_that_it_was_not_opened_for()
    {
        using var lab = new Rehearsal();
        using var device = lab.Open();

        Assert.Throws<InputException>(() => Rehearsal.Samples(lab.Experiment.With("time.step", "tau_D/32"), device));
        Assert.Equal(0, lab.Plays);
    }
}

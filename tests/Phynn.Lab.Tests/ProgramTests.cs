using System.Text;
using CsCheck;
using Phynn.Lab.Programs;

namespace Phynn.Lab.Tests;

public sealed class ProgramTests
{
    private static readonly string FaultyRig = Repository.PathOf("tests/Phynn.Lab.Tests/faulty_rig.py");

    public static TheoryData<string, string> Faults { get; } = new()
    {
        { "hang", "did not answer within" },
        { "die", "ended with exit code 3" },
        { "short", "did not answer within" },
        { "shape", "wrong shape: 'r' is '[24, 6]' and must be [6, 24]" },
        { "stale", "stale answer" },
        { "nan", "NaN or infinity in 'r'" },
        { "print", "printed 'Laser is warm.'" },
        { "error", "reported 'interlock open'" },
    };

    [SkippableFact]
    public void The_shipped_example_trains()
    {
        var python = Python.Require("numpy");
        var experiment = Experiment.Load(Repository.PathOf("examples/lab/rig.toml"))
            .With("device.folder", Repository.PathOf("examples/lab"))
            .With("device.command", $"['{python}', 'rig.py']")
            .With("epochs", 5)
            .With("batch", 20);
        List<string> notices = [];

        using (var device = LabDevice.Open(experiment, notices.Add))
        {
            Assert.InRange(
                experiment.Train(Rehearsal.Digits, new TrainingOptions { Device = device, Threads = 1 }).TestScore,
                0.75,
                1);
        }

        Assert.Empty(notices);
    }

    [SkippableTheory]
    [MemberData(nameof(Faults))]
    public void After_a_fault_the_program_is_started_afresh_and_only_its_new_answer_is_used(
        string fault,
        string symptom)
    {
        using var folder = new TemporaryFolder();
        var experiment = Rig(folder, fault, "once").With("u.value", 0.25);
        List<string> notices = [];
        using var device = LabDevice.Open(experiment, notices.Add);

        Assert.Equal(Enumerable.Repeat(0.25f, 6 * 8), Rehearsal.Samples(experiment, device));
        Assert.Contains(notices, notice => notice.Contains(symptom, StringComparison.Ordinal));
    }

    [SkippableTheory]
    [MemberData(nameof(Faults))]
    public void A_lasting_fault_stops_the_run_and_the_program_switches_off(string fault, string symptom)
    {
        using var folder = new TemporaryFolder();
        var experiment = Rig(folder, fault, "lasting").With("device.retries", 0);
        using var device = LabDevice.Open(experiment, _ => { });

        Assert.Contains(symptom, Assert.Throws<RunException>(() => Rehearsal.Samples(experiment, device)).Message);
        Assert.Equal("off", File.ReadLines(folder["log.txt"]).Last());
    }

    [SkippableFact]
    public void A_history_shared_controls_and_parameters_are_sent_with_their_shapes()
    {
        using var folder = new TemporaryFolder();
        var experiment = Rig(folder, "none", "once", "optoelectronic").With("beta.train", true);

        using (var device = LabDevice.Open(experiment))
        {
            Rehearsal.Samples(experiment, device);
        }

        var log = File.ReadAllLines(folder["log.txt"]);
        Assert.Contains(
            "\"input_steps\":8,\"end_steps\":16,\"readout_steps\":8,\"outputs\":[\"r\"],\"idle\":{\"u1\":1,",
            log[0]);
        Assert.Equal(
            [
                """[{"name": "u1", "shape": [1, 24]}, {"name": "u2", "shape": [1, 24]}, """
                    + """{"name": "r", "shape": [6, 8]}, {"name": "beta", "shape": []}]""",
                "off",
            ],
            log[1..]);
    }

    [Fact]
    public void A_program_that_does_not_exist_is_refused()
    {
        using var folder = new TemporaryFolder();
        var experiment = Experiment.Load(folder.Write("rig.toml", "device.command = './missing rig.py'"));

        Assert.Contains(
            "each argument separately",
            Assert.Throws<InputException>(() => LabDevice.Open(experiment)).Message);
    }

    [Fact]
    public void A_mangled_answer_is_refused_or_has_the_expected_shape()
    {
        const string Sound = """{"batch": 1, "arrays": [{"name": "r", "shape": [2, 3]}], "signals": ["r"]}""";
        ArrayHeader[] expected = [new("r", [2, 3])];
        var change = Gen.OneOf("", "[", "{", "\"", "null", "1e999", "-", "\\ud800", "\"error\":", "[[]]", "\u00ff");
        Gen.Select(Gen.Int[0, Sound.Length - 4], Gen.Int[0, 3], change).Sample(
            (place, length, text) =>
            {
                var fault = Record.Exception(() =>
                {
                    var header =
                        Protocol.Header(Encoding.Latin1.GetBytes(Sound.Remove(place, length).Insert(place, text)));
                    Assert.NotEmpty(Protocol.Recording(header).Signals);
                    Assert.Equal(expected, Protocol.Answer(header, 1, expected));
                });
                Assert.True(fault is null or InvalidDataException, $"{fault}");
            },
            seed: "0N0XIzNsQ0O2",
            iter: 2000,
            threads: 1);
    }

    private static Experiment Rig(TemporaryFolder folder, string fault, string span, string system = "two-modulator") =>
        Experiment.Load(folder.Write("rig.toml", $"""
            extends = "{system}"
            time.step = "tau_D/8"
            time.end = "2*tau_D"

            [device]
            command = ['{Python.Require()}', '-S', '{FaultyRig}', '{fault}', '{span}']
            timeout = {(fault is "hang" or "short" ? 2 : 60)}
            """));
}

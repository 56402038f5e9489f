namespace Phynn.Lab.Tests;

/// <summary>The bounds of the file that names a device hold for whatever is played on it.</summary>
public sealed class BoundsTests : IDisposable
{
    // Notes the largest size of each array that it is sent, and records zeros.
    private const string Spy = """
        import array, json, math, sys
        read, out = sys.stdin.buffer, sys.stdout.buffer
        log = open("sent.txt", "w")
        read.readline()
        out.write(b'{"signals": ["x"]}\n')
        out.flush()
        for line in read:
            ask = json.loads(line)
            for entry in ask["arrays"]:
                values = array.array("f", read.read(4 * math.prod(entry["shape"])))
                print(entry["name"], max(map(abs, values)), file=log, flush=True)
            answer = {"batch": ask["batch"], "arrays": [{"name": "x", "shape": [ask["examples"], 2]}]}
            out.write(json.dumps(answer).encode() + b"\n" + bytes(8 * ask["examples"]))
            out.flush()
        """;

    private static readonly Experiment Wide = Experiment.Parse("""
        system.equations = "x[n+1] = tanh(g*x + u)"
        parameters.g = { value = 2, train = true }
        controls.u = { value = 2, idle = 0 }
        time.end = 2
        training = { epochs = 1, drive_spread = 2 }
        """);

    private static readonly Model Trained = Wide.Train(Rehearsal.Digits, new TrainingOptions { Threads = 1 }).Model;

    private readonly TemporaryFolder folder = new();

    [SkippableTheory]
    [InlineData("controls.u = { value = 0, max = 0.5 }", "'u' reaches")]
    [InlineData("controls.u = { value = 2, idle = 1, min = 1 }", "'u' reaches 0, below")]
    [InlineData("parameters.g = { value = 1, train = false, max = 1 }", "'g' reaches")]
    [InlineData("system.equations = 'x[n+1] = g*x + v'\ncontrols.v = { max = 0.5 }", "the model plays 'u'")]
    public void A_model_beyond_the_bounds_is_refused_before_the_device_opens(string bounds, string message)
    {
        var fault = Assert.Throws<InputException>(() => LabDevice.OpenFor(Tight(bounds), Trained));

        Assert.Contains(message, fault.Message);
        Assert.False(File.Exists(folder["sent.txt"]));
    }

    [SkippableFact]
    public void An_input_beyond_the_bounds_is_clipped_with_one_notice()
    {
        List<string> notices = [];

        using (var device = LabDevice.OpenFor(
            Tight("system = { input_min = -0.25, input_max = 0.25 }"), Trained, notices.Add))
        {
            Trained.Evaluate(Rehearsal.Digits, new EvaluationOptions { Device = device });
        }

        Assert.Equal(["x 0.25"], File.ReadLines(folder["sent.txt"]).Where(line => line[0] == 'x').Distinct());
        Assert.Contains("clipped", Assert.Single(notices));
    }

    [SkippableFact]
    public void Another_experiment_cannot_send_an_open_device_more_than_its_own_file_allows()
    {
        using (var device = LabDevice.Open(Tight("controls.u = { value = 0, max = 0.5 }")))
        {
            Assert.Throws<InputException>(() => Wide.Train(Rehearsal.Digits, new TrainingOptions { Device = device }));
        }

        Assert.Empty(File.ReadLines(folder["sent.txt"]));
    }

    [SkippableFact]
    public void At_an_operating_point_a_program_gets_the_sum_within_its_own_files_bounds()
    {
        var driven = Wide.With("system.input", "u").With("system.operating_point", true)
            .With("time.end", "auto").With("time.input", 2).With("train_controls", false);
        var model = driven.Train(Rehearsal.Digits, new TrainingOptions { Threads = 1 }).Model;
        var tight = Tight("""
            controls.u = { value = 2, min = -2, max = 2.5 }
            system = { input = "u", operating_point = true, input_max = 0.75 }
            time = { input = 2, end = "auto" }
            """);

        foreach (var (limit, largest) in new[] { (0.75, "u 2.5"), (0.25, "u 2.25") })
        {
            using (var device = LabDevice.OpenFor(tight.With("system.input_max", limit), model, _ => { }))
            {
                model.Evaluate(Rehearsal.Digits, new EvaluationOptions { Device = device });
            }

            Assert.Equal(largest, File.ReadLines(folder["sent.txt"]).Where(line => line[0] == 'u').Max());
        }

        var fault = Assert.Throws<InputException>(
            () => LabDevice.OpenFor(tight.With("system.operating_point", false), model));
        Assert.Contains("cannot protect the device", fault.Message);
    }

    public void Dispose() => folder.Dispose();

    private Experiment Tight(string bounds)
    {
        folder.Write("wide.toml", Wide.ToToml());
        folder.Write("spy.py", Spy);
        return Experiment.Load(folder.Write("tight.toml", $"""
            extends = "wide.toml"
            {bounds}
            device.command = ['{Python.Require()}', '-S', 'spy.py']
            """));
    }
}

using System.Globalization;
using CsCheck;
using Phynn.Experiments;
using Phynn.Rules;
using Phynn.Training;

namespace Phynn.Tests.Experiments;

public sealed class KeyTableTests
{
    private static readonly string[] Pieces =
    [
        "\"",
        "'",
        "\"\"\"",
        "[",
        "]",
        "{",
        "}",
        "=",
        ",",
        ".",
        "\n",
        "#",
        "\\",
        " ",
        "\t",
        "\0",
        "\u001b",
        "µ",
        "😀",
        "-",
        "0",
        "1e999",
        "99999999999999999999",
        "0x1F",
        "nan",
        "true",
        "auto",
        "beta",
        "value",
        "file",
        "extends",
        "[model]",
        "[test]",
        "1979-05-27",
    ];

    private static readonly Gen<string> Noise = OneOf(Pieces).Array[0, 4].Select(string.Concat);

    [Fact]
    public void Every_example_in_the_docs_is_a_valid_experiment()
    {
        var examples = Repository.CodeBlocks("docs/experiments.md", "toml");

        Assert.NotEmpty(examples);
        Assert.All(examples, toml => Experiment.Parse(toml).Validate());
    }

    [Fact]
    public void Every_setting_is_changed_by_a_key_of_its_own_and_survives_resolving()
    {
        var usual = Flatten(Experiment.Load());
        var reached = new List<string>();
        foreach (
            var key in Keys.All.Where(key =>
                KeyNames.SectionOf(key.Path) is "training" or "feedback" or "data" or "detector"))
        {
            var changed = Experiment.Load().With(key.Path, OtherValue(key));
            var data = new Dataset { Source = changed.DataSource, Options = changed.DataOptions };
            var resolved = Experiment.Parse(changed.Resolved(changed.Training, data).ToToml());

            reached.Add(Assert.Single(Flatten(changed).Except(usual)).Key);
            Assert.Equal(Flatten(changed), Flatten(resolved));
        }

        // The controls' scales are set in their own declarations.
        Assert.Equal(usual.Keys.Order(), reached.Append("TrainingSettings.ControlScales").Order());
    }

    [Fact]
    public void A_programs_options_are_held_to_the_limits_of_a_file()
    {
        static string Refusal(DataOptions options) =>
            Assert.Throws<InputException>(() => Dataset.Load("spirals", options)).Message;

        Assert.Equal("data.zoom is 1. Give a number from 0 to 0.9.", Refusal(new() { Augmentation = new(Zoom: 1) }));
        Assert.StartsWith("data.validation is NaN.", Refusal(new() { Validation = double.NaN }));
        Assert.StartsWith("data.split_seed is -1.", Refusal(new() { SplitSeed = -1 }));
        Assert.StartsWith("data.missing is 7. Give one of refuse,", Refusal(new() { Missing = (MissingValues)7 }));
    }

    [Theory]
    [InlineData("training.method", "adjoint")]
    [InlineData("epochs", "7")]
    [InlineData("dfa.epochs", "5")]
    [InlineData("warmup", "0.03")]
    [InlineData("batch", null)]
    [InlineData("tau_D", "0.92 ms")]
    [InlineData("test.detector.noise", "0.25")]
    [InlineData("features", "[\"a\", \"b\"]")]
    public void A_setting_is_the_value_that_holds(string key, string? expected)
    {
        var experiment = Experiment.Parse("""
            detector.noise = 0.25
            data.features = ["a", "b"]
            training = { epochs = 5, adjoint.epochs = 7 }
            """).With("method", "adjoint");

        Assert.Equal(expected, experiment.Setting(key));
    }

    [Fact]
    public void A_program_can_list_what_there_is_and_write_a_starter_file()
    {
        using var folder = new TemporaryFolder();

        var path = Experiment.WriteStarter(folder.Path, "paper");

        Assert.Equal(folder["experiment.toml"], path);
        Assert.Equal(Experiment.DescribeBuiltIn()["paper"], Experiment.Load(path).Setting("description"));
        Assert.Throws<InputException>(() => Experiment.WriteStarter(path));
        Assert.Throws<InputException>(() => Experiment.WriteStarter(path, "template", overwrite: true));
        Assert.EndsWith("From 0 to 24. [default: 0]", Experiment.DescribeKeys()["detector.bits"]);
        Assert.Equal("digits", Dataset.DescribeNamed().Keys.First());
    }

    [Fact]
    public void Choices_are_listed_in_the_order_of_their_enumerations()
    {
        static void Same<T>(string key)
            where T : struct, Enum =>
            Assert.Equal(Enum.GetNames<T>().Select(name => name.ToLowerInvariant()), KeyNames.Find(key)!.Choices);

        Same<Method>("training.method");
        Same<ScheduleKind>("training.schedule");
        Same<FeedbackKind>("feedback.kind");
        Same<TaskKind>("data.task");
        Same<MissingValues>("data.missing");
        Same<ScalingKind>("data.scaling");
    }

    [Fact]
    public void Every_built_in_file_reads_back_from_its_own_text_in_any_culture()
    {
        var comma = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (comma.NumberFormat.NumberDecimalSeparator, comma.NumberFormat.NegativeSign) = (",", "\u2212");
        var texts = Experiment
            .BuiltInNames.Select(name => Experiment.Load(name).With("detector.low", -0.5).ToToml())
            .ToList();

        CultureInfo.CurrentCulture = comma;

        Assert.Equal(texts, texts.Select(text => Experiment.Parse(text).With("detector.low", -0.5).ToToml()));
    }

    [Fact]
    public void Any_text_survives_being_written_and_read() => Sample(Noise, 300, noise =>
    {
        var text = $"a{noise}z{noise}";

        Assert.Equal(
            text,
            Experiment.Parse(Experiment.Load().With("description", text).ToToml()).Settings.Text("description"));
    });

    [Fact]
    public void Any_slip_in_a_file_is_read_or_refused_with_a_place()
    {
        var text = Experiment.Load("paper").With("u1.max", 2).With("model.beta", 2).ToToml();

        Sample(Gen.Select(Gen.Int[0, text.Length - 4], Gen.Int[0, 3], Noise), 600, slip =>
            ReadsOrIsRefused("experiment", () =>
                Experiment.Parse(text.Remove(slip.Item1, slip.Item2).Insert(slip.Item1, slip.Item3))));
    }

    [Fact]
    public void Any_override_is_taken_or_refused_with_its_option()
    {
        string[] keys =
        [
            .. Keys.All.Select(key => key.Path),
            "beta",
            "u1.shape",
            "u1.min",
            "r",
            "model.beta",
            "test.sigma",
            "a.b.c",
        ];
        var experiment = Experiment.Load();

        Sample(Gen.Select(Gen.Frequency((4, OneOf(keys)), (1, Noise)), Noise), 800, change =>
            ReadsOrIsRefused("--set|optoelectronic", () =>
                experiment.With([new Override(change.Item1, change.Item2, "--set")])));
    }

    private static void ReadsOrIsRefused(string place, Func<Experiment> read)
    {
        try
        {
            var experiment = read();
            experiment.Validate();
            Assert.Equal(experiment.Training, Experiment.Parse(experiment.ToToml()).Training);
        }
        catch (InputException fault)
        {
            Assert.Matches($"^({place})", fault.Message);
            Assert.DoesNotContain(fault.Message, char.IsControl);
        }
    }

    private static Gen<string> OneOf(string[] texts) => Gen.Int[0, texts.Length - 1].Select(index => texts[index]);

    // One stream for all samples, so that every run tests the same ones.
    private static void Sample<T>(Gen<T> generator, int count, Action<T> check)
    {
        var random = new PCG(1, 11);
        for (var i = 0; i < count; i++)
        {
            check(generator.Generate(random, null, out _));
        }
    }

    private static string OtherValue(Key key) => key.Kind switch
    {
        KeyKind.Flag => key.Default == "true" ? "false" : "true",
        KeyKind.Choice => key.Choices[^1],
        KeyKind.Whole => "7",
        KeyKind.Number => "0.125",
        KeyKind.Expression => key.TimePower switch { 1 => "2 ms", -1 => "2 kHz", _ => "2" },
        KeyKind.FileOrName => Path.GetFullPath("other"),
        _ => "other",
    };

    private static Dictionary<string, object?> Flatten(Experiment experiment)
    {
        var (training, data) = (experiment.Training, experiment.DataOptions);
        object[] records = [training, training.Feedback, data, data.Augmentation, experiment.Setup.Detector];
        var values = records
            .SelectMany(record => record.GetType().GetProperties().Where(property => property.CanWrite)
                .Select(property => ($"{record.GetType().Name}.{property.Name}", property.GetValue(record))))
            .Where(setting => !records.Contains(setting.Item2))
            .ToDictionary();
        values["source"] = experiment.DataSource;
        values["checkpoint"] = experiment.Settings.Number("training.checkpoint_seconds");
        values["checks"] = experiment.Settings.Flag("training.checks");
        return values;
    }
}

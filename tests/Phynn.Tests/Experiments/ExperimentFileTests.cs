using System.Text;
using Phynn.Experiments;
using Phynn.Formats;
using Phynn.Formats.Readers;
using Phynn.Training;

namespace Phynn.Tests.Experiments;

public sealed class ExperimentFileTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_default_is_the_published_loop_at_196_steps_per_delay_with_its_recipe_left_open()
    {
        var experiment = Experiment.Load();

        var grid = experiment.Setup.Grid;
        Assert.Equal((196, 588, 196), (grid.InputSteps, grid.EndSteps, grid.ReadoutSteps));
        Assert.Equal(0.92e-3 / 196, grid.Step, 1e-18);
        Assert.Equal(new TrainingSettings(), experiment.Training);
        Assert.Equal(new DataOptions(), experiment.DataOptions);
    }

    [Fact]
    public void The_paper_file_has_the_published_grid_and_protocol()
    {
        var paper = Experiment.Load("paper");

        var training = paper.Training;
        Assert.Equal((3136, 9408), (paper.Setup.Grid.InputSteps, paper.Setup.Grid.EndSteps));
        Assert.Equal(
            (50, 100, ScheduleKind.Constant, 0),
            (training.Epochs, training.Batch, training.Schedule, training.Warmup));
        Assert.Equal((4e-4, 1e-3, 1e-3), (training.MaskRate, training.ControlRate, training.ReadoutRate));
        Assert.Equal((1e3, 15e3), (training.Feedback.Low, training.Feedback.High));
        Assert.Equal(ScalingKind.Unit, paper.DataOptions.Scaling);
    }

    [Fact]
    public void Every_built_in_file_is_valid_and_described()
    {
        Assert.All(Experiment.BuiltInNames, name =>
        {
            var experiment = Experiment.Load(name);
            experiment.Validate();
            Assert.Empty(experiment.Notices);
            Assert.NotNull(experiment.Settings.Text("description"));
        });
    }

    [Theory]
    [InlineData("[training]\nepocs = 3", "loop.toml:2:1: unknown key 'training.epocs'. Did you mean 'epochs'?")]
    [InlineData("[trainig]\nepochs = 3", "loop.toml:2:1: unknown key 'trainig.epochs'. Did you mean 'training'?")]
    [InlineData("epochs = 3", "loop.toml:1:1: unknown key 'epochs'. 'epochs' belongs under [training].")]
    [InlineData("[time]\nextends = 'paper'", "'extends' belongs at the top of the file")]
    [InlineData("[training.dfa]\nmethod = 'elm'", "Set the method under [training].")]
    [InlineData(
        "[controls]\nu1 = { vaule = 1 }",
        "loop.toml:2:8: unknown key 'controls.u1.vaule'. Did you mean 'value'?")]
    [InlineData(
        "[training]\n  epochs = 2.5",
        "loop.toml:2:12: training.epochs is '2.5'. Give a whole number from 1 to")]
    [InlineData("[training]\nmethod = 'adjiont'", "Give one of dfa, adjoint, elm. Did you mean 'adjoint'?")]
    [InlineData("[training]\nmask_rate = -1", "Give a number of at least 0.")]
    [InlineData("[training]\nmask_rate = nan", "loop.toml:2:13: this number is not finite")]
    [InlineData("[training]\nseed = 1\nseed = 2", "loop.toml:3:1: 'training.seed' is set twice")]
    [InlineData("# nothing", "loop.toml: it holds no keys")]
    [InlineData("[system]\ninput = 'r'", "loop.toml:2:1: there is a system.input, but system.equations is missing")]
    [InlineData("[system]\ninput = 'r'\nequation = 'dr/dt = -r'", "Did you mean 'equations'?")]
    [InlineData("[parameters]\nbeta = .5", "both sides of a decimal point")]
    [InlineData("```toml\n[time]", "backticks")]
    [InlineData("[[training]]\nseed = 1", "single brackets")]
    [InlineData("[parameters]\nbeta = 2020-01-01", "no key takes a date")]
    [InlineData("[parameters]\ntau_L = 15.9 us", "as tau_L = \"15.9 us\"")]
    [InlineData("[parameters]\nbeta = 2,5", "decimal point")]
    [InlineData("[parameters]\nbeta = \u201c2\u201d", "curly quotes")]
    [InlineData("[parameters]\nbeta = [[1, 2], [3]]", "rows of equal length")]
    [InlineData("[parameters]\nbtea = 2", "loop.toml:2:1: nothing uses the parameter 'btea'.")]
    [InlineData("[parameters]\ntau_D = '1 parsec'", "loop.toml:2:12:")]
    [InlineData("[data]\nsource = \"C:\\data\\x.csv\"", "single quotes")]
    [InlineData("[data]\nsource = \"C:\\temp\\new.csv\"", "single quotes")]
    [InlineData("[model]\nbta = 2", "'bta' is not a parameter, and [model] changes only those. Did you mean 'beta'?")]
    [InlineData("[parameters]\nbeta.train = true\n[test]\nbeta = 2", "belongs to the trained model")]
    [InlineData("[feedback]\nlow = 1000", "Give it a unit")]
    [InlineData("[feedback]\nlow = '2 kHz'\nhigh = '1 kHz'", "feedback.low is above feedback.high")]
    [InlineData("[detector]\nlow = 5", "low is not below its high")]
    [InlineData("[time]\nstep = '2*tau_D'", "loop.toml:2:9: the step, 1.84 ms, is longer than the delay")]
    [InlineData("extends = 'papr'", "Did you mean 'paper'?")]
    [InlineData(
        "[system]\nequations = \"\"\"\ndr/dt = -r/tau_L\ndh/dt = r(t - tau_d)/tau_H\n\"\"\"\n"
            + "[parameters]\ntau_L = 1\ntau_H = 1\ntau_D = 1",
        "loop.toml:4:15: unknown name 'tau_d'. Did you mean 'tau_D'?")]
    public void A_wrong_file_is_refused_with_its_place_and_remedy(string text, string message)
    {
        var path = folder.Write("loop.toml", text);

        Assert.Contains(message, Assert.Throws<InputException>(() => Experiment.Load(path).Validate()).Message);
    }

    [Theory]
    [InlineData("a = ", "[", "]")]
    [InlineData("a = ", "{a = ", "}")]
    [InlineData("", "a.", "")]
    [InlineData("[", "a.", "")]
    public void Deep_nesting_is_refused_rather_than_overflowing_the_stack(string start, string open, string close)
    {
        var end =
            close.Length > 0 ? "1"
            : start == "[" ? "a]"
            : "a = 1";
        var text =
            start
            + string.Concat(Enumerable.Repeat(open, 50_000))
            + end
            + string.Concat(Enumerable.Repeat(close, 50_000));

        Assert.Throws<InputException>(() => Experiment.Parse(text));
    }

    [Fact]
    public void Extends_and_paths_start_at_the_folder_of_the_file_that_names_them()
    {
        folder.Write("base/loop.toml", "extends = 'paper'\n[data]\nsource = 'sets/a.csv'\n[parameters]\nbeta = 2");
        var child = Experiment.Load(folder.Write("child.toml", "extends = 'base/loop.toml'\n[training]\nepochs = 7"));

        Assert.Equal(Path.Combine(folder.Path, "base", "sets", "a.csv"), Path.GetFullPath(child.DataSource));
        Assert.Equal((7, 100), (child.Training.Epochs, child.Training.Batch));
        Assert.Equal("2", child.Settings.Given["parameters.beta"]);
    }

    [Fact]
    public void Circular_and_endless_extends_are_refused()
    {
        folder.Write("b.toml", "extends = 'a.toml'");
        var circle = folder.Write("a.toml", "extends = 'b.toml'");
        var chain = Enumerable
            .Range(0, 20)
            .Select(i => folder.Write($"{i}.toml", $"extends = '{i + 1}.toml'"))
            .ToList();

        Assert.Contains(
            "a.toml extends b.toml extends a.toml",
            Assert.Throws<InputException>(() => Experiment.Load(circle)).Message);
        Assert.Contains("limit of 16", Assert.Throws<InputException>(() => Experiment.Load(chain[0])).Message);
    }

    [Fact]
    public void A_methods_own_section_beats_training_and_a_later_file_or_override_beats_both()
    {
        var parent = folder.Write(
            "parent.toml",
            "[training.adjoint]\nepochs = 9\nbatch = 'auto'\n[training]\nepochs = 4\nbatch = 8");
        var adjoint = Experiment.Load(parent).With("method", "adjoint");
        var child = Experiment.Load(
            folder.Write("child.toml", "extends = 'parent'\n[training]\nmethod = 'adjoint'\nepochs = 2"));

        Assert.Equal(4, Experiment.Load(parent).Training.Epochs);
        Assert.Equal((9, null), (adjoint.Training.Epochs, adjoint.Training.Batch));
        Assert.Equal(3, adjoint.With("training.epochs", 3).Training.Epochs);
        Assert.Equal(2, child.Training.Epochs);
    }

    [Fact]
    public void New_equations_drop_the_inherited_controls_that_they_do_not_use()
    {
        var experiment = Experiment
            .Load()
            .With("system.equations", "dr/dt = (-r + beta*sin(r(t - tau_D) + u2))/tau_L # no u1");

        Assert.Equal(["u2"], experiment.Setup.System.Controls.Select(control => control.Name));
    }

    [Fact]
    public void A_later_file_can_turn_a_control_into_a_parameter()
    {
        var experiment = Experiment.Parse("[parameters]\nu1 = 1");

        Assert.Equal(["u2"], experiment.Setup.System.Controls.Select(control => control.Name));
    }

    [Theory]
    [InlineData("beta=2.50", "parameters.beta", "2.5")]
    [InlineData("time.step=tau_D/392", "time.step", "\"tau_D/392\"")]
    [InlineData("step=\"tau_D/392\"", "time.step", "\"tau_D/392\"")]
    [InlineData("u1.max=3", "controls.u1.max", "3")]
    [InlineData("u1={value = 2, max = 3}", "controls.u1.max", "3")]
    [InlineData("h=0.5", "states.h", "0.5")]
    [InlineData("epochs=1e2", "training.epochs", "100")]
    [InlineData("method=DFA", "training.method", "\"dfa\"")]
    [InlineData("elm.ridge=1", "training.elm.ridge", "1")]
    [InlineData("system.output=[r, max(r, h)]", "system.output", "[\"r\", \"max(r, h)\"]")]
    [InlineData("model.parameters.beta=9", "model.beta", "9")]
    [InlineData("test.sigma=0.3", "test.sigma", "0.3")]
    [InlineData("data.target=[mV]", "data.target", "\"[mV]\"")]
    public void An_override_needs_no_quotes_and_no_prefix(string assignment, string key, string toml) =>
        Assert.Equal(toml, Experiment.Load().With([Override.Parse(assignment)]).Settings.Given.GetValueOrDefault(key));

    [Theory]
    [InlineData("bta=2", "--set bta: unknown key 'bta'. Did you mean 'beta'?")]
    [InlineData("epoch=2", "Did you mean 'epochs'?")]
    [InlineData("readout=1", "'readout' may be time.readout or feedback.readout")]
    [InlineData("parameters.bta=2", "nothing uses the parameter 'bta'. Did you mean 'beta'?")]
    [InlineData("batch=0", "--set batch: training.batch is '0'")]
    [InlineData("extends=paper", "only a file can extend")]
    public void A_wrong_override_is_refused(string assignment, string message) =>
        Assert.Contains(
            message,
            Assert.Throws<InputException>(() => Experiment.Load().With([Override.Parse(assignment)]).Validate())
                .Message);

    [Fact]
    public void In_model_and_test_a_parameters_own_name_is_the_devices_value_and_the_grid_stays()
    {
        var experiment = Experiment.Parse("[model]\ntau_D = '2*tau_D'\n[test]\ntau_D = '1.5*tau_D'\ndetector.bits = 8");

        Assert.Equal(1.84e-3, experiment.Belief!.Delayed.Single().Delay, 1e-12);
        Assert.Equal(1.38e-3, experiment.TestSetup!.System.Delayed.Single().Delay, 1e-12);
        Assert.Equal(experiment.Setup.Grid, experiment.TestSetup.Grid);
        Assert.Equal((0, 8), (experiment.Setup.Detector.Bits, experiment.TestSetup.Detector.Bits));
    }

    [Fact]
    public void A_matrix_is_the_same_from_rows_and_from_a_file_that_is_then_no_longer_needed()
    {
        const string Text =
            "[system]\nequations = 'x[n+1] = tanh(W @ x)'\n[states]\nx.shape = 2\n[time]\nend = 2\n[parameters]\n";
        var matrix = folder["w.npy"];
        Npy.Write(matrix, new NdArray(new[] { 1.0, 2, 3, 4 }, 2, 2));
        var fromFile = Experiment.Load(folder.Write("map.toml", Text + "W.file = 'w.npy'")).ToToml();
        File.Delete(matrix);

        Assert.Equal(Experiment.Parse(Text + "W = [[1, 2], [3, 4]]").ToToml(), fromFile);
        var declared = SystemSettings.Device(Experiment.Parse(fromFile).Settings).Parameters.Single();
        Assert.Equal([1.0, 2, 3, 4], declared.Elements!);
        Assert.Equal(["2", "2"], declared.Shape.Select(length => length.Text));
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("latin1")]
    public void A_file_from_a_Windows_editor_reads_the_same(string encoding)
    {
        var path = folder["loop.toml"];
        File.WriteAllText(path, "[parameters]\r\ntau_D = \"460 \u00b5s\"\r\n", Encoding.GetEncoding(encoding));

        Assert.Equal(0.46e-3 / 196, Experiment.Load(path).Setup.Grid.Step, 1e-18);
    }
}

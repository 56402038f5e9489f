namespace Phynn.Cli.Tests.Exports;

public sealed class ExportTests : IDisposable
{
    // Two inputs, of which one is an array; a matrix control; two outputs; and no units.
    private const string ManyParts = """"
        [system]
        equations = """
        dr/dt = -r + tanh(W @ r) + g*u
        dq/dt = -q + u
        """
        input = ["u", "r"]
        output = ["r", "q^2"]
        [parameters]
        g = { value = 0.5, train = true }
        [controls]
        u = 0.2
        W = { shape = [3, 3], spread = 0.3 }
        [states]
        r = { shape = 3 }
        [time]
        step = 0.25
        input = 1
        end = 2
        readout = 0.5
        """";

    private const string Preamble = """
        import csv, os, sys, numpy as np
        from numpy.testing import assert_allclose as close, assert_array_equal as equal
        os.chdir(sys.argv[1])
        model, arrays = np.load('run/model.npz'), np.load('all.npz')
        def table(name):
            with open(name, encoding='utf-8', newline='') as file:
                return list(csv.reader(file))
        def numbers(name):
            return np.array(table(name)[1:], float)

        """;

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableFact]
    public void Every_format_holds_the_model_s_own_numbers_at_the_generator_s_rate()
    {
        var python = Python.Require("numpy", "scipy");
        var run = SmallRuns.TrainOnHostileNames(folder);

        ExportInEveryFormat(run, "--data", folder["hostile.csv"], "--examples", "5,2", "--rate", "60/tau_D");

        Python.Run(python, Preamble + """
            from scipy.io import loadmat
            equal(arrays['mask'], np.repeat(model['mask'], 3, axis=0))
            equal(arrays['control_u2'], np.repeat(model['control_u2'], 3))
            equal(arrays['readout'][:, ::3], model['readout'])
            close(arrays['t_drive'], np.arange(-60, 180) * 0.92e-3 / 60, atol=1e-14)
            close(arrays['t_readout'][[0, -1]], [2.05 * 0.92e-3, 3 * 0.92e-3])

            rows = [table('hostile.csv')[number] for number in (5, 2)]
            x = (np.array([row[:3] for row in rows], float) - model['offset']) * model['scale']
            close(arrays['drive_r'], np.pad(x @ arrays['mask'].T, [(0, 0), (0, 180)]), atol=1e-5)
            close(arrays['drive_u2'][1], np.r_[np.full(60, -np.pi / 4), arrays['control_u2']], atol=1e-6)
            equal(arrays['targets'], [row[3] for row in rows])

            mat = loadmat('all.mat', simplify_cells=True)
            for name in arrays:
                equal(np.load(f'npy/{name}.npy'), arrays[name])
                equal(mat[name], arrays[name])

            close(numbers('csv/mask.csv'), np.c_[arrays['t_mask'], arrays['mask']], rtol=1e-7)
            close(numbers('csv/readout.csv'), np.c_[arrays['t_readout'], arrays['readout'].T], rtol=1e-7)
            close(numbers('csv/drive_2.csv').T[1:], [arrays[f'drive_{name}'][1] for name in ('r', 'u1', 'u2')])
            equal(table('csv/mask.csv')[0], ['t', '<b>width</b>', "'@SUM(A1)", 'depth, in m'])
            """, folder.Path);
    }

    [SkippableFact]
    public void The_exported_drive_played_in_SciPy_gives_the_predicted_probabilities()
    {
        var python = Python.Require("numpy", "scipy");
        var run = SmallRuns.TrainExperiment(folder, folder.Write("parts.toml", ManyParts), "--set", "train_limit=300");

        ExportInEveryFormat(run, "--examples", "2-3");
        PhynnCommand.Run("predict", run, "--out", folder["predictions.csv"]).Succeeded();

        Python.Run(python, Preamble + """
            from scipy.integrate import solve_ivp
            from scipy.io import loadmat
            from scipy.special import softmax
            equal(loadmat('all.mat')['drive_W'], arrays['drive_W'])
            assert arrays['drive_W'].shape == (2, 12, 3, 3) and arrays['mask_r'].shape == (1, 3, 64)
            equal(table('csv/drive_3.csv')[0][:4], ['t', 'u', 'W[0][0]', 'W[0][1]'])

            y, samples = np.zeros(4), []
            for t, u, W in zip(arrays['t_drive'], arrays['drive_u'][1], arrays['drive_W'][1]):
                if t == 0:
                    y[:3] = arrays['initial_r'][1]
                change = lambda _, y: np.r_[np.tanh(W @ y[:3]) + arrays['parameter_g'] * u, u] - y
                y = solve_ivp(change, (0, 0.25), y, rtol=1e-8).y[:, -1]
                samples.append(y.copy())
            last = np.array(samples[-2:])
            z = np.tensordot(arrays['readout_r'], last[:, :3]) + arrays['readout_2'] @ last[:, 3] ** 2 + arrays['bias']
            assert np.ptp(softmax(z)) > 0.02
            close(softmax(z), numbers('predictions.csv')[2, 1:11], atol=1e-3)
            """, folder.Path);
    }

    [Fact]
    public void A_control_is_idle_while_the_system_settles_and_then_carries_the_input()
    {
        var run = SmallRuns.TrainExperiment(
            folder, "two-modulator", "--set", "step=tau_D/40", "--set", "settle=tau_D/4", "--set", "train_limit=100");

        PhynnCommand.Run("export", run, "--out", folder["out"]).Succeeded();

        string[] Column(string name) =>
            [.. File.ReadLines(folder[$"out/{name}.csv"]).Skip(1).Select(line => line.Split(',')[1])];
        var drive = Column("drive_1");
        Assert.Equal(Enumerable.Repeat("-0.7853982", 10), drive[..10]);
        Assert.InRange(drive[10..50].Distinct().Count(), 20, 40);
        Assert.Equal(Column("controls"), drive[50..]);
    }

    [Fact]
    public void Wrong_options_are_refused_before_anything_is_written()
    {
        var run = SmallRuns.TrainOnHostileNames(folder);
        var before = Directory.GetFileSystemEntries(folder.Path, "*", SearchOption.AllDirectories);

        PhynnCommand.Run("export", run, "--format", "xlsx").Refused("csv, npy, npz, mat");
        PhynnCommand.Run("export", run, "--out", folder["one.csv"]).Refused("several");
        PhynnCommand.Run("export", run, "--out", folder["one.mat"], "--format", "npz").Refused("does not match");
        PhynnCommand.Run("export", run, "--out", Path.Combine(run, "model.npz")).Refused("overwrite");
        PhynnCommand.Run("export", run, "--examples", "0").Refused("from 1 to 24");
        PhynnCommand.Run("export", run, "--examples", "all", "--rate", "20GS/s").Refused("--rate");

        Assert.Equal(before, Directory.GetFileSystemEntries(folder.Path, "*", SearchOption.AllDirectories));
    }

    [Fact]
    public void Missing_data_and_a_slow_generator_are_pointed_out()
    {
        var run = SmallRuns.TrainOnHostileNames(folder);
        File.Delete(folder["hostile.csv"]);

        var errors = PhynnCommand.Run("export", run, "--rate", "10 kHz").Succeeded().Errors;

        Assert.Matches("(?s)time.hold.*no drive is written", errors);
        Assert.Equal(
            ["bias.csv", "controls.csv", "mask.csv", "readout.csv", "scaling.csv"],
            Directory.GetFiles(Path.Combine(run, "export")).Select(Path.GetFileName).Order(StringComparer.Ordinal));
        PhynnCommand.Run("export", run, "--examples", "1").Refused("hostile.csv");
    }

    private void ExportInEveryFormat(string run, params string[] args)
    {
        foreach (var (format, path) in new[] { ("npz", "all.npz"), ("mat", "all.mat"), ("npy", "npy"), ("csv", "csv") })
        {
            PhynnCommand.Run(["export", run, "--format", format, "--out", folder[path], .. args]).Succeeded();
        }
    }
}

using Phynn.Data;
using Phynn.Formats;
using Phynn.Formats.Tables;

namespace Phynn.Tests.Formats;

public sealed class ConversionTests : RecordingTest
{
    private static readonly DataOptions Rows = new() { Window = 1, Horizon = 0, Task = TaskKind.Regression };

    [Theory]
    [InlineData("mV", "V", 1e-3)]
    [InlineData("Volts", "mV", 1e3)]
    [InlineData("µA", "uA", 1.0)]
    [InlineData("pA", "Amps", 1e-12)]
    [InlineData("MW", "mW", 1e9)]
    [InlineData("kΩ", "Ohm", 1e3)]
    [InlineData("hPa", "mbar", 1.0)]
    [InlineData("mm/s", "m/s", 1e-3)]
    [InlineData("min", "milliseconds", 6e4)]
    [InlineData("mT", "T", 1e-3)]
    [InlineData("pA", "Pa", null)]
    [InlineData("mS", "s", null)]
    [InlineData("mm^2", "m^2", null)]
    [InlineData("dBm", "dB", null)]
    [InlineData("°C", "K", null)]
    public void A_prefix_is_a_factor_and_nothing_else_is(string from, string to, double? factor) =>
        Assert.Equal(factor is null ? null : 1, UnitScale.Factor(from, to) is { } own
            ? Math.Round(own / (factor ?? 1), 12)
            : (double?)null);

    [Theory]
    [InlineData("Time,A,B\n(ms),(V),(A)", "Time,A,B\n(us),(mV),(mA)")]
    [InlineData("Time (ms),A (V),B (A)", "Time (us),A (mV),B (mA)")]
    public void Another_file_is_brought_to_the_units_of_training(string header, string otherHeader)
    {
        var (path, other) = (Write("a.csv", header, 1, 1), Write("b.csv", otherHeader, 1000, 1000));

        var data = Dataset.Load(path, Rows with { Test = other });
        var inputs = ModelInputs.Load(other, DataSchema.FromJson(data.Schema.ToJson()), new(), needTargets: true);

        foreach (var examples in new[] { data.Test, inputs.Examples })
        {
            Assert.Equal(Waves(40), Values(examples).Select(value => (double)value));
            Assert.Equal(Waves(40, from: 3), examples.Targets!.Select(value => (double)value));
        }

        Noticed(data, "from mV to V, as in the training data");
        Assert.DoesNotContain(inputs.Notices, note => note.Contains("apart in time", StringComparison.Ordinal));
    }

    [Fact]
    public void A_data_set_that_was_loaded_by_itself_is_converted_for_a_model()
    {
        var schema = Whole(Write("a.csv", "Time,A,B\n(ms),(V),(A)", 1, 1), Rows).Schema;

        var data = Whole(Write("b.csv", "Time,A,B\n(ms),(mV),(A)", 1, 1000), Rows).Like(schema);

        Assert.Equal(Waves(40), Values(data.Test).Select(value => (double)value));
        Assert.Equal(1000 * Wave(3), data.Test.Targets![0]);
    }

    [Fact]
    public void An_unrelated_unit_and_another_interval_are_noted()
    {
        var other = Write("b.csv", "Time,A,B\n(s),(K),(Amps)", 1, 1);

        var data = Dataset.Load(Write("a.csv", "Time,A,B\n(ms),(V),(A)", 1, 1), Rows with { Test = other });

        Assert.Equal(Values(data.Train), Values(data.Test));
        Noticed(data, "column 'A' is in K, and that of the training data in V.");
        Noticed(data, "0.5 s apart in time, and those of training 0.5 ms.");
        Assert.DoesNotContain(data.Notices, note => note.Contains("'B' is in", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("Time,A,B\n(ms),(V),(A)", "Time,A,B\n(us),(mV),(mA)")]
    [InlineData("Time (ms),A (V),B (A)", "Time (us),A (mV),B (mA)")]
    public void A_folder_s_files_are_brought_to_the_units_of_the_first(string header, string otherHeader)
    {
        Directory.CreateDirectory(Files["runs"]);
        Write("runs/1.csv", header, 1, 1);
        Write("runs/2.csv", otherHeader, 1000, 1000);

        var table = Open(Files["runs"]).Table!;

        Assert.Equal([.. Waves(40), .. Waves(40)], Cells(table));
        Assert.Equal(["V", "A"], table.Columns.Select(column => column.Unit));
        Assert.Equal(19.5, table.Time!.Values[^1], 1e-9);
        Noted("converted its time from us to ms");
        Assert.DoesNotContain("apart", Notes, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("23:59:59.5", "00:00:00.25", "00:00:01")]
    [InlineData("23:59:59.5", "24:00:00.25", "24:00:01")]
    public void Times_of_day_are_written_as_the_file_has_them(params string[] times)
    {
        var time = Read("Time,P\n" + Lines(3, i => $"{times[i]},{Wave(i)}"), new() { Window = 1 }).Time!;

        Assert.Equal(times, time.Values.Select(time.Show));
    }

    private string Write(string name, string header, double timeScale, double scale) => Files.Write(
        name, $"{header}\n" + Lines(40, i => $"{i * timeScale / 2},{Wave(i) * scale},{Wave(i + 3) * scale}"));
}

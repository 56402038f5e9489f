using Phynn.Data;
using Phynn.Formats;
using Phynn.Formats.Readers;

namespace Phynn.Tests.Formats;

public sealed class SplitTests : DataTest
{
    private string Sorted =>
        Files.Write("sorted.csv", "p,name\n" + Lines(150, i => $"{i},\"{(i < 100 ? "a" : "b")}\""));

    private string Ramp => Files.Write("ramp.txt", Lines(116, i => $"{i}"));

    [Fact]
    public void A_sorted_file_is_split_in_proportion_into_parts_that_share_nothing()
    {
        var data = Dataset.Load(Sorted, new DataOptions { Validation = 0.25 });
        Examples[] parts = [data.Train, data.Validation!, data.Test];

        Assert.Equal(
            [(60, 30), (20, 10), (20, 10)],
            parts.Select(part => (part.Labels!.Count(l => l == 0), part.Labels!.Sum())));
        Assert.Equal(Enumerable.Range(0, 150).Select(i => (float)i), parts.SelectMany(Values).Order());
        Assert.All(parts, part => Assert.Equal(Values(part).Select(p => p < 100 ? 0 : 1), part.Labels!));
    }

    [Fact]
    public void Only_the_split_seed_and_the_data_change_the_fingerprint()
    {
        var first = Dataset.Load(Sorted).Fingerprint;

        Assert.Equal(first, Dataset.Load(Sorted).Fingerprint);
        Assert.NotEqual(first, Dataset.Load(Sorted, new DataOptions { SplitSeed = 1 }).Fingerprint);
        Assert.NotEqual(
            first, Dataset.Load(Files.Write("b.csv", File.ReadAllText(Sorted).Replace("149", "150"))).Fingerprint);
    }

    [Fact]
    public void Limits_keep_the_first_examples_and_leave_the_split_alone()
    {
        var (all, few) =
            (Dataset.Load(Sorted), Dataset.Load(Sorted, new DataOptions { TrainLimit = 20, TestLimit = 5 }));

        Assert.Equal(Values(all.Train)[..20], Values(few.Train));
        Assert.Equal(Values(all.Test)[..5], Values(few.Test));
        Assert.Equal([0, 1], few.Train.Labels!.Distinct().Order());
    }

    [Fact]
    public void A_lone_series_becomes_windows_of_16_split_by_time()
    {
        Npy.Write(Files["laser.npy"], new NdArray(Enumerable.Range(0, 116).Select(i => (long)i).ToArray(), 116, 1));
        var timed = Files.Write("timed.csv", "Time (s),power\n" + Lines(116, i => $"{i}e-9,{i}"));
        var inOneRow = Files.Write("row.txt", string.Join(' ', Enumerable.Range(0, 116)));

        foreach (var data in new[] { Ramp, Files["laser.npy"], timed, inOneRow }.Select(path => Dataset.Load(path)))
        {
            Assert.Equal(Enumerable.Range(0, 16).Select(i => (float)i), Row(data.Train, 0));
            Assert.Equal(Enumerable.Range(16, 80).Select(i => (float)i), data.Train.Targets!);
            Assert.Equal(Enumerable.Range(96, 20).Select(i => (float)i), data.Test.Targets!);
        }
    }

    [Fact]
    public void One_column_with_decimal_commas_is_one_series() =>
        Assert.Equal([16.5f, 17.5f], WholeText("power\n" + Lines(18, i => $"{i},5")).Train.Targets!);

    [Fact]
    public void A_window_sees_its_target_only_when_that_lies_ahead()
    {
        var text = "t,u,v\n" + Lines(30, i => $"{i},{i * i},{i}.5");
        var ahead = WholeText(text, new DataOptions { Window = 2, Horizon = 3 });
        var now = WholeText(text, new DataOptions { Window = 2, Horizon = 0 });

        Assert.Equal(["u[-1]", "v[-1]", "u[0]", "v[0]"], ahead.Schema.FeatureNames());
        Assert.Equal([1, 1.5f, 4, 2.5f, 5.5f], [.. Row(ahead.Train, 1), ahead.Train.Targets![1]]);
        Assert.Equal([1, 4, 2.5f], [.. Row(now.Train, 1), now.Train.Targets![1]]);
    }

    [Fact]
    public void A_gap_in_a_series_drops_its_windows_or_repeats_the_value_before()
    {
        const string Text = "1\n2\n3\nNaN\n5\n6\n7\n";
        var dropped = WholeText(Text, new DataOptions { Window = 2, Missing = MissingValues.Drop }).Train;
        var filled = WholeText(Text, new DataOptions { Window = 2, Missing = MissingValues.Fill }).Train;

        Assert.Equal([1, 2, 5, 6, 3, 7], [.. Values(dropped), .. dropped.Targets!]);
        Assert.Equal([1, 2, 3, 3, 3, 5, 5, 6, 3, 5, 6, 7], [.. Values(filled), .. filled.Targets!]);
    }

    [Fact]
    public void Options_that_cannot_work_are_refused()
    {
        Refused(() => Dataset.Load(Ramp, new DataOptions { Window = 200 }), "116 rows", "needs 201");
        Refused(() => Dataset.Load(Sorted, new DataOptions { Horizon = 2 }), "data.window");
        Refused(() => Dataset.Load(Sorted, new DataOptions { TestFraction = double.NaN }), "data.test_fraction");
        Refused(() => Dataset.Load(Sorted, new DataOptions { Augmentation = new(Shift: 1) }), "need images");
        Refused(() => Dataset.Load(Files["sorted.cvs"]), "Did you mean 'sorted.csv'?");
    }

    [Fact]
    public void The_digits_are_those_of_the_UCI_repository()
    {
        var data = Whole("digits");

        Assert.Equal(
            [178, 182, 177, 183, 181, 182, 181, 179, 174, 180],
            data.Train.Labels!.CountBy(l => l).Select(c => c.Value));
        Assert.Equal([0, 0, 5, 13, 9, 1, 0, 0], Row(data.Train, 0)[..8]);
    }

    [Fact]
    public void Narma10_obeys_its_recurrence()
    {
        var data = Whole("narma10").Train;
        var y = data.Targets!;

        for (var t = 10; t < data.Count; t++)
        {
            var u = Row(data, t);
            var expected = (0.3 * y[t - 1]) + (0.05 * y[t - 1] * y[(t - 10)..t].Sum()) + (1.5 * u[^10] * u[^1]) + 0.1;
            Near.Equal(expected, y[t], 1e-6);
        }
    }

    [Theory]
    [InlineData("spirals", 1.5)]
    [InlineData("tight-spirals", 3)]
    public void Each_point_of_the_spirals_lies_on_the_arm_of_its_class(string name, double turns)
    {
        var data = Whole(name).Train;
        var onArm = Enumerable.Range(0, data.Count).Count(i =>
        {
            var (x, y) = (Row(data, i)[0], Row(data, i)[1]);
            var turn = Math.Atan2(y, x) - (turns * Math.Tau * (double.Hypot(x, y) - 0.1) / 0.9);
            return Math.Cos(turn) > 0 == (data.Labels![i] == 0);
        });

        Assert.InRange(onArm, 1990, 2000);
    }
}

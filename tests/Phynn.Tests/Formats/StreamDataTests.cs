using Phynn.Data;
using Phynn.Formats;

namespace Phynn.Tests.Formats;

public sealed class StreamDataTests : DataTest
{
    private static readonly DataOptions Stream = new() { IsStream = true };

    private string InputAndOutput => Files.Write("uy.csv", "t,u,y\n" + Lines(10, k => $"{k * 0.5},{k}.5,{100 + k}.5"));

    [Fact]
    public void A_named_target_is_predicted_from_the_other_columns_of_its_own_row()
    {
        var data = Dataset.Load(InputAndOutput, Stream with { Target = "y" });

        Assert.Equal(new StreamShape(0, false), data.Schema.Stream);
        Assert.Equal([0.5f, 1.5f, 2.5f, 3.5f, 4.5f, 5.5f, 6.5f, 7.5f], Values(data.Train));
        Assert.Equal([108.5f, 109.5f], data.Test.Targets!);
        Assert.Equal([8], data.Train.Series!.Lengths());
        Assert.Equal(8, data.Test.Past!.Count);
    }

    [Fact]
    public void A_target_among_the_features_gives_its_past_and_never_its_present()
    {
        var data = Dataset.Load(InputAndOutput, Stream with { Target = "y", Features = "u,y" });

        Assert.Equal([0.5f, 103.5f], Row(data.Train, 0));
        Assert.Equal([1.5f, 100.5f], Row(data.Train, 1));
        Assert.Equal([8.5f, 107.5f, 9.5f, 108.5f], Values(data.Test));
        Assert.Equal(1, data.Schema.LastValue(0));
    }

    [Fact]
    public void Without_a_target_every_column_but_time_is_predicted_one_row_ahead()
    {
        var data = Dataset.Load(InputAndOutput).As(isStream: true);

        Assert.True(data.Schema.FeedsBack);
        Assert.Equal([7.5f, 107.5f, 8.5f, 108.5f], Values(data.Test));
        Assert.Equal([8.5f, 108.5f, 9.5f, 109.5f], data.Test.Targets!);
    }

    [Fact]
    public void An_array_of_three_axes_is_several_series_and_the_last_are_held_out_whole()
    {
        float[] values = [.. Enumerable.Range(0, 5 * 4 * 2).Select(i => (i * 7 % 40) + 0.5f)];
        var data = Dataset.Load(WriteArrays("x.npz", ("X", new NdArray(values, 5, 4, 2))), Stream);

        Assert.Equal([3, 3, 3, 3], data.Train.Series!.Lengths());
        Assert.Equal(values[32..38], Values(data.Test));
        Assert.Equal(values[34..], data.Test.Targets);
        Assert.Null(data.Test.Past);
    }

    [Fact]
    public void A_label_that_never_changes_within_a_series_is_that_of_the_series()
    {
        var rows = Enumerable.Range(0, 10).Select(s => Lines(3 + s, k => $"{s},{s + (k / 100.0)},{"ab"[s % 2]}"));
        var data = Dataset.Load(Files.Write("long.csv", "series,v,label\n" + string.Concat(rows)), Stream);

        Assert.Equal(new StreamShape(0, true), data.Schema.Stream);
        Assert.Equal((8, 2), (data.Train.Series!.Count, data.Test.Series!.Count));
        var first = (int)Row(data.Test, 0)[0];
        Assert.Equal(3 + first, data.Test.Series.Length(0));
        Assert.NotEqual(data.Test.Labels![0], data.Test.Labels[^1]);
    }
}

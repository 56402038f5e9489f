using Phynn.Data;
using Phynn.Formats;
using Phynn.Formats.Readers;

namespace Phynn.Tests.Formats;

public sealed class ModelInputsTests : DataTest
{
    // Through JSON, as a model keeps it.
    private DataSchema Schema => DataSchema.FromJson(
        WholeText("id,mass,colour,label\n7,1,red,a\n8,2,blue,b\n9,6,red,c\n").Schema.ToJson());

    [Theory]
    [InlineData("label;extra;Colour;MASS\nc;0;blue;5\n", true)]
    [InlineData("colour,mass\nblue,5\n", false)]
    [InlineData("mass,colour,label\n5,blue,\n", false)]
    [InlineData("mass,colour,label\n5,blue,unheard-of\n", false)]
    [InlineData("1,5,blue,c\n", true)]
    [InlineData("1,5,blue\n", false)]
    [InlineData("5,blue\n", false)]
    public void Columns_are_matched_by_name_or_without_names_by_position(string text, bool hasTargets)
    {
        var inputs = Load(text, Schema);

        Assert.Equal([5, 1, 0], Values(inputs.Examples));
        Assert.Equal(hasTargets ? [2] : null, inputs.Examples.Labels);
    }

    [Theory]
    [InlineData("mas,colour,label\n5,red,a\n", "no column 'mass'. Did you mean 'mas'?")]
    [InlineData("mass,colour\n5,red\n", "lacks the target, 'label'")]
    [InlineData("mass,colour,label\n5,red,z\n", "line 2, column 'label': 'z' is not a class")]
    [InlineData("1,2,3,4,5\n", "it has 5 columns")]
    public void Data_that_do_not_fit_the_model_are_refused(string text, string cause) =>
        Refused(() => Load(text, Schema, needTargets: true), cause);

    [Fact]
    public void A_new_category_counts_as_none_and_is_pointed_out()
    {
        var inputs = Load("mass,colour\n5,green\n", Schema);

        Assert.Equal([5, 0, 0], Values(inputs.Examples));
        Assert.Contains(
            "'green' was not in the training data", Assert.Single(inputs.Notices), StringComparison.Ordinal);
    }

    [Fact]
    public void Gaps_are_filled_from_the_model_or_dropped_with_the_rest_still_traceable()
    {
        const string Text = "id,mass,colour\n41,,red\n42,5,red\n";

        Assert.Equal([3, 0, 1, 5, 0, 1], Values(Load(Text, Schema, MissingValues.Fill).Examples));
        Assert.Equal(["42"], Load(Text, Schema, MissingValues.Drop).Origins);
    }

    [Fact]
    public void Prediction_runs_past_the_end_of_a_series_and_evaluation_does_not()
    {
        var schema = WholeText(Lines(20, i => $"{i}"), new DataOptions { Window = 2 }).Schema;

        Assert.Equal([5, 6, 6, 7], Values(Load("5\n6\n7\n", schema).Examples));
        Assert.Equal(["3", "4"], Load("5\n6\n7\n", schema).Origins);
        Assert.Equal([7], Load("5\n6\n7\n", schema, needTargets: true).Examples.Targets!);
    }

    [Theory]
    [InlineData("digits")]
    [InlineData("spirals")]
    [InlineData("narma10")]
    public void A_built_in_set_gives_its_test_part(string name)
    {
        var data = Dataset.Load(name);

        Assert.Equal(Values(data.Test), Values(ModelInputs.Load(name, data.Schema, new DataOptions(), false).Examples));
    }

    [Fact]
    public void A_model_of_arrays_reads_tables_and_arrays_of_any_orientation()
    {
        var x = new NdArray(new float[] { 1, 2, 3, 4, 5, 6 }, 2, 3);
        var schema = Whole(WriteArrays("a.npz", ("X", x), ("y", NdArray.Vector([0, 1])))).Schema;
        Npy.Write(Files["columns.npy"], x.ReverseAxes());
        Npy.Write(Files["one.npy"], NdArray.Vector([1.0, 2, 3]));
        float[] Read(string name) => Values(ModelInputs.Load(Files[name], schema, new DataOptions(), false).Examples);

        Assert.Equal([1, 2, 3, 4, 5, 6], Read("columns.npy"));
        Assert.Equal([1, 2, 3], Read("one.npy"));
        Assert.Equal([1, 2, 3], Values(Load("1,2,3\n", schema).Examples));
        Assert.Equal([1, 0], Load("1,1.5,2,3.5\n0,4.5,5,6.5\n", schema, needTargets: true).Examples.Labels!);
    }

    [Fact]
    public void A_damaged_schema_is_refused() =>
        Refused(() => DataSchema.FromJson(Schema.ToJson().Replace("\"features\":3", "\"features\":4")), "damaged");

    private ModelInputs Load(
        string text, DataSchema schema, MissingValues missing = default, bool needTargets = false) =>
        ModelInputs.Load(Files.Write("new.csv", text), schema, new DataOptions { Missing = missing }, needTargets);
}

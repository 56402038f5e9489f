namespace Phynn.Tests.Formats;

public sealed class ColumnTests : DataTest
{
    private const string WithGaps = "p,q,label\n1,10,a\n,20,b\n5,NA,a\n9,60,\n3,30,b\n";

    [Theory]
    [InlineData("a,Class,b", "{0}.5,{1},{1}", "Class")]
    [InlineData("a,y,b", "{1},{0}.5,{1}", "y")]
    [InlineData("x,y,label", "{0}.5,{0}.25,{1}", "label")]
    [InlineData("a,b,c", "{1},{0}.5,{0}.5", "a")]
    [InlineData("a,b,c", "{1},{0}.5,{1}", "c")]
    [InlineData("a,b,c", "{0}.5,{1},{0}.5", "c")]
    [InlineData("a,b,c", "{0}.5,k{1},checked", "b")]
    [InlineData("id,b,c", "{0},k{1},{0}.5", "b")]
    public void The_target_is_told_by_name_then_by_looks_and_else_is_last(string header, string row, string target)
    {
        var rows = Lines(12, i => System.Runtime.CompilerServices.FormattableStringFactory.Create(row, i, i % 3));

        Assert.Equal([target], WholeText($"{header}\n{rows}").Schema.TargetNames);
    }

    [Fact]
    public void Two_columns_named_like_targets_need_a_choice() =>
        Refused(() => WholeText("p,label,target\n1,a,0\n2,b,1\n"), "'label', 'target'", "--target");

    [Fact]
    public void Labels_sort_by_value_and_one_is_one_however_it_is_written()
    {
        var data = WholeText("x,label\n1,10\n2,2\n3,1.0\n4,11\n5,1\n6,-1.0000000e+00\n7,1\n8,2\n9,2\n10,2\n");

        Assert.Equal(["-1", "1", "2", "10", "11"], data.Schema.Classes);
        Assert.Equal([3, 2, 1, 4, 1, 0, 1, 2, 2, 2], data.Train.Labels!);
    }

    [Fact]
    public void A_test_file_that_starts_with_another_label_gets_the_same_numbers()
    {
        var train =
            Files.Write("Beats_TRAIN.txt", "  -1.0000000e+00   5.1e-01  0.2\n   1.0000000e+00   1.4e-01  0.3\n");
        var test = Files.Write("Beats_TEST.txt", "   1.0000000e+00   4.2e-01  0.4\n  -1.0000000e+00   6.5e-01  0.5\n");

        foreach (var data in new[] { Dataset.Load(train, new DataOptions { Test = test }), Dataset.Load(Files.Path) })
        {
            Assert.Equal([0, 1], data.Train.Labels!);
            Assert.Equal([1, 0], data.Test.Labels!);
            Assert.Equal([0.42f, 0.4f], Row(data.Test, 0));
        }
    }

    [Fact]
    public void A_few_whole_numbers_are_classes_unless_the_task_is_given()
    {
        var text = "acid;quality\n" + Lines(40, i => $"{i}.5;{3 + (i % 6)}");

        Assert.Equal(["3", "4", "5", "6", "7", "8"], WholeText(text).Schema.Classes);
        Noticed(WholeText(text), "data.task=regression");
        Assert.Equal([3, 4, 5], WholeText(text, new DataOptions { Task = TaskKind.Regression }).Train.Targets![..3]);
        Assert.Equal(TaskKind.Regression, WholeText("a,b\n" + Lines(60, i => $"{i}.5,{i * i}")).Schema.Task);
    }

    [Fact]
    public void Text_features_become_one_feature_for_each_category()
    {
        var data = WholeText(
            "colour,p,site,label\nred,1,7,a\nblue,2,9,b\nred,3,9,a\n", new DataOptions { Categorical = "site" });

        Assert.Equal(["colour=blue", "colour=red", "p", "site=7", "site=9"], data.Schema.FeatureNames());
        Assert.Equal([0, 1, 1, 1, 0, 1, 0, 2, 0, 1, 0, 1, 3, 0, 1], Values(data.Train));
    }

    [Fact]
    public void A_table_of_words_alone_shows_whether_it_has_a_header()
    {
        const string Rows = "red,round,yes\nblue,round,no\nred,flat,yes\n";

        Assert.Equal(3, WholeText(Rows).Rows);
        Assert.Equal(3, WholeText("colour,shape,edible\n" + Rows).Rows);
    }

    [Fact]
    public void Ids_are_left_out_but_a_refractive_index_is_not()
    {
        var data = WholeText(
            "file,Sample ID,index,solid,label\n" + Lines(12, i => $"s{i}.dat,{900 - i},1.{i + 10},{i},{i % 2}"));

        Assert.Equal(["index", "solid"], data.Schema.FeatureNames());
        Noticed(data, "left out column 'file'");
        Noticed(data, "left out column 'Sample ID'");
    }

    [Fact]
    public void Numbers_with_units_are_not_taken_for_ids_or_categories() =>
        Refused(
            () => WholeText("p,q,label\n" + Lines(30, i => $"{i}.5,{i}.5 V,{i % 2}")), "line 2, column 'q'", "'0.5 V'");

    [Fact]
    public void Columns_are_chosen_by_name_number_or_range()
    {
        const string Text = "a,b,c,d,e\n1,2,3,4.5,5.5\n6,7,8,9.5,10.5\n";
        var data = WholeText(Text, new DataOptions { Features = "c, 1", Target = "4-5" });

        Assert.Equal([3, 1, 8, 6], Values(data.Train));
        Assert.Equal([4.5f, 5.5f, 9.5f, 10.5f], data.Train.Targets!);
        Assert.Equal(
            ["a", "d"], WholeText(Text, new DataOptions { Ignore = "B,c", Target = "e" }).Schema.FeatureNames());
        Refused(() => WholeText("mass,kind\n1,a\n2,b\n", new DataOptions { Target = "kimd" }), "Did you mean 'kind'?");
        Refused(
            () => WholeText(Text, new DataOptions { Features = "a,e", Target = "e" }), "both an input and the target");
    }

    [Fact]
    public void Targets_may_have_a_file_of_their_own()
    {
        var options = new DataOptions { Target = Files.Write("y.txt", "cat\ndog\ncat\n"), TestTarget = Files["y.txt"] };
        var data = WholeText("1,2\n3,4\n5,6\n", options);

        Assert.Equal([1, 2, 3, 4, 5, 6], Values(data.Train));
        Assert.Equal(["cat", "dog", "cat"], Names(data));
        Refused(() => WholeText("1,2\n3,4\n", options), "has 2 rows", "has 3 targets");
    }

    [Theory]
    [InlineData("")]
    [InlineData("NaN")]
    [InlineData("n/a")]
    [InlineData("?")]
    [InlineData("#DIV/0!")]
    [InlineData("-inf")]
    public void A_missing_value_is_refused_by_line_and_column(string cell) =>
        Refused(
            () =>
                WholeText($"p,q,label\n1,2,a\n{cell},4,b\n5,6,b\n"), "line 3, column 'p'", "data.missing=drop", "fill");

    [Fact]
    public void Examples_with_missing_values_can_be_dropped()
    {
        var data = WholeText(WithGaps, new DataOptions { Missing = MissingValues.Drop });

        Assert.Equal([1, 10, 3, 30], Values(data.Train));
        Noticed(data, "dropped 3 of 5 examples");
    }

    [Fact]
    public void Filling_uses_the_training_mean_and_never_invents_a_target()
    {
        var test = Files.Write("test.csv", "p,q,label\n,1000,a\n1000,,b\n");
        var data =
            Dataset.Load(Files.Write("a.csv", WithGaps), new DataOptions { Missing = MissingValues.Fill, Test = test });

        Assert.Equal([1, 10, 3, 20, 5, 20, 3, 30], Values(data.Train));
        Assert.Equal([3, 1000, 1000, 20], Values(data.Test));
        Noticed(data, "dropped 1 of 5 examples for lack of a target");
    }

    [Fact]
    public void A_class_may_be_called_none_or_sodium_and_by_option_NA()
    {
        Assert.Equal(["K", "Na", "None"], WholeText("p,label\n1,Na\n2,K\n3,None\n").Schema.Classes);
        Assert.Equal(
            ["EU", "NA"], WholeText("p,label\n1,NA\n2,EU\n", new DataOptions { Categorical = "label" }).Schema.Classes);
    }

    [Fact]
    public void Suspicious_data_are_pointed_out()
    {
        var data = WholeText("nm,label\n1550.0001,Setosa\n1550.0002,setosa\n1550.0009,Setosa\n");

        Noticed(data, "'Setosa', 'setosa' differ only in case");
        Noticed(data, "at most one training example of 'setosa'");
    }

    [Fact]
    public void Rows_of_pixels_are_images_and_are_kept_as_bytes()
    {
        var text =
            Lines(12, i => $"{i % 2},{string.Join(',', Enumerable.Range(0, 64).Select(j => (i * 21) + (j % 3)))}");
        var data = WholeText(text, new DataOptions { Target = "1" });

        Assert.Equal("8x8", data.Schema.Image?.ToString());
        Assert.Equal([42, 43, 44], data.Train.Bytes(2)[..3].ToArray());
        Assert.Null(WholeText(text, new DataOptions { Target = "1", Image = "none" }).Schema.Image);
        Refused(() => WholeText(text, new DataOptions { Target = "1", Image = "7x7" }), "49 values", "has 64");
    }
}

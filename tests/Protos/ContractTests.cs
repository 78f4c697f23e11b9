using Google.Protobuf.Reflection;
using Rumbo.Common;

namespace Rumbo.Tests.Protos;

/// <summary>Tests what the code that serves all families assumes about each family's messages.</summary>
public sealed class ContractTests
{
    public static TheoryData<string> FamilyNames => [.. Family.All.Select(family => family.Name)];

    [Theory]
    [MemberData(nameof(FamilyNames))]
    public void A_familys_progress_message_is_the_shared_one_with_a_solution_added(string familyName)
    {
        MessageDescriptor streamType = Examples.FamilyOf(familyName).StreamSolve.Descriptor.OutputType;
        MessageDescriptor progressType = streamType.FindFieldByName(MessageFields.Progress).MessageType;

        var expected = DescribeFields(Progress.Descriptor).Append((MessageFields.Solution, 7, FieldType.Message, true));

        Assert.Equal(expected.Order(), DescribeFields(progressType).Order());
    }

    [Theory]
    [MemberData(nameof(FamilyNames))]
    public void Every_repeated_field_in_a_request_has_a_limit(string familyName)
    {
        FieldDescriptor[] repeatedFields =
        [
            .. Examples
                .FamilyOf(familyName)
                .Service.Methods.SelectMany(method => ListFields(method.InputType))
                .Where(field => field.IsRepeated),
        ];

        Assert.NotEmpty(repeatedFields);
        Assert.All(repeatedFields, field => Assert.NotNull(Limits.Default.ForField(field)));
    }

    [Fact]
    public void Every_proto_file_names_the_same_go_package_and_java_package()
    {
        string[] paths = Directory.GetFiles(RepositoryFiles.PathOf("protos/rumbo/v1"), "*.proto");

        Assert.NotEmpty(paths);
        Assert.All(paths, path =>
        {
            string[] lines = File.ReadAllLines(path);
            Assert.Contains("option go_package = \"rumbo/v1;rumbov1\";", lines);
            Assert.Contains("option java_package = \"rumbo.v1\";", lines);
        });
    }

    private static IEnumerable<(string, int, FieldType, bool)> DescribeFields(MessageDescriptor type) =>
        type
            .Fields.InFieldNumberOrder()
            .Select(field => (field.Name, field.FieldNumber, field.FieldType, field.HasPresence));

    /// <summary>Returns the fields of a message type and of all the types nested in it.</summary>
    private static IEnumerable<FieldDescriptor> ListFields(MessageDescriptor type) =>
        type
            .Fields.InDeclarationOrder()
            .SelectMany(field =>
                field.FieldType == FieldType.Message ? ListFields(field.MessageType).Append(field) : [field]
            );
}

using System.Xml.Linq;
using Google.Protobuf.Reflection;

namespace Rumbo.Gateway.Json;

/// <summary>The comments of the protos. Descriptors lose them, but the generated code's documentation file has them.</summary>
internal sealed class ContractComments
{
    private readonly Dictionary<string, string> texts = [];

    public ContractComments()
    {
        string file = Path.ChangeExtension(typeof(Summary).Assembly.Location, ".xml");
        foreach (XElement member in File.Exists(file) ? XDocument.Load(file).Descendants("member") : [])
        {
            string[] words = member.Element("summary")?.Value.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries) ?? [];
            if (words.Length > 0) texts.TryAdd(member.Attribute("name")!.Value.Split('(')[0], string.Join(' ', words));
        }
    }

    public string? Of(MessageDescriptor type) => texts.GetValueOrDefault($"T:{NameOf(type)}");

    public string? Of(FieldDescriptor field) => texts.GetValueOrDefault($"P:{NameOf(field.ContainingType)}.{field.PropertyName}");

    public string? Of(MethodDescriptor rpc) => texts.GetValueOrDefault($"M:Rumbo.V1.{rpc.Service.Name}.{rpc.Service.Name}Base.{rpc.Name}");

    // A map's entry has no class.
    private static string? NameOf(MessageDescriptor type) => type.ClrType?.FullName?.Replace('+', '.');
}

using System.Collections;
using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RiskGrpc.Core.Tests.Windows;

/// <summary>
/// Adds up the objects that a root keeps alive. Unlike the size of the whole heap, that does not depend on what other
/// threads allocate, or on when a pool is trimmed.
/// </summary>
/// <param name="shared">Types whose objects are neither counted nor entered.</param>
internal sealed class HeapWalk(params Type[] shared)
{
    private const BindingFlags Own =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    private static readonly ConcurrentDictionary<Type, FieldInfo[]> Fields = [];
    private static readonly ConcurrentDictionary<Type, long> InstanceBytes = [];

    private readonly HashSet<object> _seen = new(ReferenceEqualityComparer.Instance);

    /// <summary>The bytes that the root reaches, without those that an earlier call has counted.</summary>
    public long BytesOf(object root)
    {
        long bytes = 0;
        var pending = new Stack<object>([root]);
        while (pending.TryPop(out object? next))
        {
            if (next is not MemberInfo && !shared.Contains(next.GetType()) && _seen.Add(next))
            {
                bytes += OwnBytes(next);
                PushReferences(next, pending);
            }
        }

        return bytes;
    }

    // The 64-bit runtime's headers, and its alignment to 8 bytes.
    private static long OwnBytes(object item) => (7 + item switch
    {
        string text => 22 + (2L * text.Length),
        Array array => 24 + (array.LongLength * RuntimeHelpers.SizeOf(array.GetType().GetElementType()!.TypeHandle)),
        Delegate => 64,
        _ => InstanceBytes.GetOrAdd(item.GetType(), Allocate),
    }) & ~7;

    // The first allocation of a type also allocates the runtime's own caches.
    private static long Allocate(Type type)
    {
        GC.KeepAlive(RuntimeHelpers.GetUninitializedObject(type));
        long before = GC.GetAllocatedBytesForCurrentThread();
        GC.KeepAlive(RuntimeHelpers.GetUninitializedObject(type));
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    private static void PushReferences(object holder, Stack<object> pending)
    {
        Type type = holder.GetType();
        if (holder is Array array)
        {
            Type element = type.GetElementType()!;
            PushAll(HoldsReferences(element) ? array : Array.Empty<object>(), element);
        }
        else if (type.IsValueType && type.GetCustomAttribute<InlineArrayAttribute>() is { Length: var length })
        {
            // Reflection shows only the first element of an inline array.
            Type element = FieldsOf(type)[0].FieldType;
            var elements = typeof(HeapWalk).GetMethod(nameof(Elements), BindingFlags.NonPublic | BindingFlags.Static)!;
            PushAll((Array)elements.MakeGenericMethod(type, element).Invoke(null, [holder, length])!, element);
        }
        else
        {
            Array.ForEach(FieldsOf(type), field => PushAll(new[] { field.GetValue(holder) }, field.FieldType));
        }

        void PushAll(IEnumerable values, Type declared)
        {
            foreach (object value in values.OfType<object>())
            {
                if (declared.IsValueType)
                {
                    PushReferences(value, pending);
                }
                else
                {
                    pending.Push(value);
                }
            }
        }
    }

    private static TElement[] Elements<TBuffer, TElement>(TBuffer buffer, int length) =>
        MemoryMarshal.CreateSpan(ref Unsafe.As<TBuffer, TElement>(ref buffer), length).ToArray();

    private static bool HoldsReferences(Type type) =>
        !type.IsPrimitive && !type.IsPointer && (!type.IsValueType || FieldsOf(type).Length > 0);

    /// <summary>The fields, inherited ones included, that can lead to an object.</summary>
    private static FieldInfo[] FieldsOf(Type type) => Fields.GetOrAdd(type, own =>
    [
        .. own.GetFields(Own).Where(field => HoldsReferences(field.FieldType)),
        .. own.BaseType is { } parent ? FieldsOf(parent) : [],
    ]);
}

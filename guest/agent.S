@ The guest's first process. It makes the system calls that the host asks for, so all else can be written in
@ TypeScript: see src/boot/linux/agent.ts.
@
@ A WFI in User mode traps to the Hyp stub whatever the kernel's configuration, and the value in ip tells it from any
@ other. The host finds the last call's result in r0, puts the next call in r0-r5 and r7, and clears ip.
@ The host cannot make a page fault in, so the memory from r8 to r9 is touched first: the kernel may have moved it.
@ It uses no stack, so a child of vfork may run the same loop.

	.arch	armv7-a
	.arm
	.global	_start

	.equ	CALLING, 0xa2051300

_start:	mov	r8, #0
	mov	r9, #0
next:	mov	r10, r8
touch:	cmp	r10, r9
	ldrlo	r11, [r10]
	strlo	r11, [r10]
	addlo	r10, r10, #4096
	blo	touch
	ldr	ip, =CALLING
1:	wfi					@ does not trap while an interrupt is pending
	cmp	ip, #0
	bne	1b
	svc	#0
	b	next
	.ltorg
